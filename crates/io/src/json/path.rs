//! The option `path`: the part of each JSON value that holds the records.

use deckle_array::{Array, Family, Heap, show_text};
use deckle_runtime::{Result, fail};

const MOST_LISTED: usize = 20;

/// The value at a path, for each of some values. A key with a dot in it wins over the keys that it spells.
pub fn value_at<'h>(values: &Array<'h>, path: &str, passed: &str, heap: &'h dyn Heap) -> Result<Array<'h>> {
    if path.is_empty() {
        return Ok(values.clone());
    }
    if values.is_blank() {
        return Array::nulls(values.len, heap);
    }
    if let Some((bounds, items)) = values.as_lists() {
        return Ok(Array::lists(values.len, bounds, value_at(items, path, passed, heap)?)
            .with_validity(values.validity));
    }
    let names = values.names();
    let leads =
        |name: &str| path.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'));
    if let Some((key, field)) =
        names.iter().zip(values.fields()).filter(|it| leads(it.0)).max_by_key(|it| it.0.len())
    {
        return value_at(field, path.get(key.len() + 1..).unwrap_or(""), &format!("{passed}{key}."), heap);
    }
    let place = passed.strip_suffix('.').map_or("the document".into(), show_text);
    let keys = names.iter().take(MOST_LISTED).map(show_text).collect::<Vec<_>>().join(", ");
    let has = match names.len() {
        0 => "has no keys".into(),
        count => format!("has only the keys {keys}{}", if count > MOST_LISTED { ", …" } else { "" }),
    };
    fail!(Key, "the option `path` leads to {}, but {place} {has}", show_text([passed, path].concat()))
}

/// The items of some lists, end to end. Where records lie deeper still, those lists are opened too.
pub fn items_of<'h>(found: &Array<'h>, heap: &'h dyn Heap) -> Result<Array<'h>> {
    let Some((_, mut items)) = found.trimmed(heap)? else {
        return if found.is_blank() { Array::nulls(0, heap) } else { Ok(found.clone()) };
    };
    while let Some((_, inner)) = items.trimmed(heap)?.filter(|_| items.innermost().family() == Family::Record)
    {
        items = inner;
    }
    Ok(items)
}

/// The path of the longest list of records inside some records, and its length.
fn longest_list(values: &Array<'_>) -> Option<(String, usize)> {
    let names = values.names();
    let lists = names.iter().zip(values.fields()).filter_map(|(key, field)| match field.as_lists() {
        Some((_, items)) => (items.family() == Family::Record).then(|| (key.clone(), items.len)),
        None => longest_list(field).map(|(path, len)| (format!("{key}.{path}"), len)),
    });
    lists.min_by_key(|list| std::cmp::Reverse(list.1))
}

/// What to tell a user who looks for a column among values that have records inside them.
pub fn advice_on(values: &Array<'_>, path: Option<&str>) -> Option<String> {
    let (found, _) = longest_list(values)?;
    let whole = path.filter(|it| !it.is_empty()).map_or(found.clone(), |path| format!("{path}.{found}"));
    Some(format!("to read the records inside it, give the option `path` as {}", show_text(whole)))
}
