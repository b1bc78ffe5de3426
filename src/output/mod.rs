//! What the commands write: output folders, with their comparison, and single files.

mod changes;
mod depfile;
mod driver;
mod file;
mod file_lists;
mod folder;
mod lock;
mod manifest;
mod record;
mod render;
mod summary;
mod tree;
mod write;

pub(crate) use changes::{Change, Changes};
pub(crate) use depfile::Depfile;
pub(crate) use file::{Content, OutputFile};
pub(crate) use folder::Folder;
pub(crate) use lock::{other_overrides, plan_for};
pub(crate) use render::{inputs, render};
pub(crate) use summary::summary;
pub(crate) use tree::Tree;

/// The lock file: the plan that the hardware beside it was made from.
const PLAN: &str = "plan.json";
const MANIFEST: &str = "manifest.json";
