//! Zip archives, and a worksheet read as the text table that it shows.

use deckle_array::show_text;
use deckle_runtime::{Error, Result, error, fail};

use crate::xlsx::{self, Tab};
use crate::{ReadOptions, Sheet, Warn};

/// Whether the members of an archive are those of an NPZ file. `is_named` says that its extension claims so.
pub fn is_npz(members: &[String], is_named: bool) -> bool {
    let arrays = members.iter().filter(|name| name.ends_with(".npy")).count();
    if arrays == members.len() { arrays > 0 || is_named } else { arrays > 0 && is_named }
}

/// The error for an archive that did not open as a workbook. One may name its parts as it likes, so the names
/// only explain a failure.
pub fn explain(members: &[String], cause: Error) -> Error {
    let has = |test: &dyn Fn(&str) -> bool| members.iter().any(|name| test(&name.to_lowercase()));
    let is_part = |name: &str| {
        name.rsplit('/')
            .next()
            .is_some_and(|it| it.ends_with(".xml") && (it.contains("workbook") || it.contains("sheet")))
    };
    let what = if has(&is_part) {
        return cause;
    } else if has(&|name| name == "xl/workbook.bin") {
        "a binary Excel workbook; save it as xlsx or CSV".into()
    } else if has(&|name| name == "content.xml") {
        "an OpenDocument file; save it as xlsx or CSV".into()
    } else if has(&|name| name.starts_with("word/") || name.starts_with("ppt/")) {
        "a Word or PowerPoint document, which holds no table that can be read".into()
    } else if members.is_empty() {
        "an empty zip archive".into()
    } else {
        let names = members.iter().take(8).map(show_text).collect::<Vec<_>>().join(", ");
        format!("a zip archive of [ {names}{} ]; unzip it first", if members.len() > 8 { ", …" } else { "" })
    };
    error!(Unsupported, "the file is {what}")
}

fn listed<'a>(tabs: impl Iterator<Item = &'a Tab>) -> String {
    tabs.map(|tab| show_text(&tab.name)).collect::<Vec<_>>().join(", ")
}

/// The name and the content of the sheet that is asked for, or else of the first that holds anything.
pub fn pick_sheet(book: &[u8], options: &ReadOptions, warn: &Warn) -> Result<(String, xlsx::Sheet)> {
    let tabs = xlsx::tabs(book)?;
    let content = |tab: &Tab| {
        Ok((tab.name.clone(), xlsx::sheet_as_csv(book, &tab.name, options.decimal == Some(b','))?))
    };
    let named = |name: &str| tabs.iter().find(|tab| tab.name.to_lowercase() == name.to_lowercase());
    let (tab, shown) = match &options.sheet {
        Some(Sheet::At(at)) => (tabs.get(*at), at.to_string()),
        Some(Sheet::Named(name)) => (named(name), show_text(name)),
        Some(Sheet::NamedOrNumbered(name)) => {
            (named(name).or_else(|| tabs.get(name.parse::<usize>().ok()?.checked_sub(1)?)), show_text(name))
        }
        None => {
            let visible = || tabs.iter().filter(|tab| tab.is_shown && tab.is_worksheet);
            for tab in visible() {
                let (name, sheet) = content(tab)?;
                if sheet.text.is_empty() {
                    continue;
                }
                if visible().count() > 1 {
                    warn(format!(
                        "reading the sheet {}; the option `sheet` picks one of {}",
                        show_text(&name),
                        listed(visible())
                    ));
                }
                return Ok((name, sheet));
            }
            fail!(Parse, "the workbook has no visible sheet that holds anything");
        }
    };
    let all = listed(tabs.iter());
    match tab {
        None => fail!(Key, "there is no sheet {shown}; the sheets are {all}"),
        Some(tab) if tab.is_worksheet => content(tab),
        Some(tab) => {
            fail!(
                Unsupported,
                "the sheet {} is a chart or the like, and has no cells; the sheets are {all}",
                show_text(&tab.name)
            )
        }
    }
}
