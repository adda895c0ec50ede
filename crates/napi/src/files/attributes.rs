//! Extended attributes.

use napi::{Env, Result};
use napi_derive::napi;

use crate::call::call;

#[cfg(unix)]
fn copy(from: &str, to: &str) -> &'static str {
    use deckle_io::attributes::{self, Acl};
    match attributes::copy(from, to) {
        Acl::Absent => "absent",
        Acl::Copied => "copied",
        Acl::Lost => "lost",
    }
}

/// Windows has no such attributes, and a new file there takes its access from its folder.
#[cfg(not(unix))]
fn copy(_: &str, _: &str) -> &'static str {
    "absent"
}

/// Gives what became of the access control list.
#[napi(ts_return_type = "'absent' | 'copied' | 'lost'")]
pub fn copy_attributes(env: &Env, from: String, to: String) -> Result<&'static str> {
    call(env, |_| Ok(copy(&from, &to)))
}
