//! The output folder: what goes in it, and writing and comparing it.

mod changes;
mod depfile;
mod driver;
mod file_lists;
mod folder;
mod lock;
mod manifest;
mod record;
mod render;
mod replace;
mod summary;
mod tree;
mod write;

pub(crate) use changes::{Change, Changes};
pub(crate) use depfile::Depfile;
pub(crate) use folder::Folder;
pub(crate) use lock::{other_overrides, plan_for};
pub(crate) use render::{inputs, render};
pub(crate) use replace::{folder_of, replace};
pub(crate) use summary::summary;
pub(crate) use tree::Tree;

/// The lock file: the plan that the hardware beside it was made from.
const PLAN: &str = "plan.json";
const MANIFEST: &str = "manifest.json";
