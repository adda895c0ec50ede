//! Excel workbooks.

use deckle_io::xlsx;
use napi::{Env, Result};
use napi_derive::napi;

use crate::call::call;
use crate::typed::Bytes;

#[napi(object)]
pub struct WorkbookTab {
    pub name: String,
    pub is_shown: bool,
    pub is_worksheet: bool,
}

#[napi(object, object_from_js = false)]
pub struct SheetText<'env> {
    pub text: Bytes<'env>,
    /// For each column, where its last cell starts that must stay text, or -1.
    pub last_texts: Vec<f64>,
    /// Warnings, each with where the row starts that it is about.
    pub losses: Vec<(f64, String)>,
}

#[napi]
pub fn workbook_tabs(env: &Env, bytes: Bytes<'_>) -> Result<Vec<WorkbookTab>> {
    let tab =
        |it: xlsx::Tab| WorkbookTab { name: it.name, is_shown: it.is_shown, is_worksheet: it.is_worksheet };
    call(env, |_| Ok(xlsx::tabs(&bytes)?.into_iter().map(tab).collect()))
}

#[napi]
pub fn sheet_as_csv<'env>(
    env: &'env Env,
    bytes: Bytes<'_>,
    name: String,
    decimal_comma: bool,
) -> Result<SheetText<'env>> {
    call(env, |heap| {
        let sheet = xlsx::sheet_as_csv(&bytes, &name, decimal_comma, heap)?;
        Ok(SheetText {
            text: heap.slice(sheet.text)?,
            last_texts: sheet.last_texts.iter().map(|at| at.map_or(-1.0, |at| at as f64)).collect(),
            losses: sheet.losses.into_iter().map(|loss| (loss.at as f64, loss.warning)).collect(),
        })
    })
}
