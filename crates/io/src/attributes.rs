//! Extended attributes, among which Linux keeps a file's access control list. Node has no way to reach them.

use std::ffi::{OsStr, OsString};

/// These vouch for the old content, and the system would drop or renew them if that were overwritten.
const OF_CONTENT: [&str; 3] = ["security.capability", "security.ima", "security.evm"];

/// What became of the access control list.
pub enum Acl {
    Absent,
    Copied,
    /// The copy grants other access than the original.
    Lost,
}

fn is_acl(name: &OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b"system.")
}

/// A file system without extended attributes fails to list them.
fn names_of(path: &str) -> Vec<OsString> {
    xattr::list(path).map(Iterator::collect).unwrap_or_default()
}

/// Gives a file the attributes of another, as far as this process may, and no list that the other lacks.
pub fn copy(from: &str, to: &str) -> Acl {
    let names = names_of(from);
    let copy = |name: &OsString| match xattr::get(from, name) {
        Ok(Some(value)) => xattr::set(to, name, &value).is_ok(),
        _ => false,
    };
    // The list goes last, because it may take away the leave to set the others.
    for name in names.iter().filter(|name| !is_acl(name) && !OF_CONTENT.iter().any(|it| *name == it)) {
        copy(name);
    }
    let lists: Vec<&OsString> = names.iter().filter(|name| is_acl(name)).collect();
    // A new file inherits a list from its folder.
    let mut inherited = names_of(to).into_iter().filter(|name| is_acl(name) && !names.contains(name));
    if !inherited.all(|name| xattr::remove(to, name).is_ok()) || !lists.iter().all(|name| copy(name)) {
        return Acl::Lost;
    }
    if lists.is_empty() { Acl::Absent } else { Acl::Copied }
}
