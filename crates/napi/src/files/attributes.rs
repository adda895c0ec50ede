//! Extended attributes.

use deckle_io::attributes::{self, Acl};
use napi::{Env, Result};
use napi_derive::napi;

use crate::call::call;

/// Gives what became of the access control list.
#[napi(ts_return_type = "'absent' | 'copied' | 'lost'")]
pub fn copy_attributes(env: &Env, from: String, to: String) -> Result<&'static str> {
    call(env, |_| {
        Ok(match attributes::copy(&from, &to) {
            Acl::Absent => "absent",
            Acl::Copied => "copied",
            Acl::Lost => "lost",
        })
    })
}
