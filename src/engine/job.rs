//! What the engine is given to run.

use crate::compile::Plan;
use crate::compile::program::Program;
use crate::model::Model;

use super::inputs::{Inputs, Paths};
use super::memo::Memos;
use super::profile::Profile;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub struct Job<'a> {
    pub model: &'a Model,
    pub plan: &'a Plan,
    pub inputs: &'a Inputs,
    pub tuning: &'a Tuning,
    /// The bytes of memory that are left, if that is known.
    pub room: fn() -> Option<usize>,
}

/// Choices that change how a run goes, and never its results.
#[derive(Clone, Default)]
pub struct Tuning {
    pub block_size: Option<usize>,
    pub without_simd: bool,
    /// Set from another thread, it ends the run with an error.
    pub stop: Arc<AtomicBool>,
    pub profile: Option<Arc<Profile>>,
}

/// The part of a job that covers one block of scenarios.
pub struct Piece<'a> {
    pub job: &'a Job<'a>,
    pub program: &'a Program,
    pub paths: &'a dyn Paths,
    pub lanes: usize,
    pub memos: &'a Memos,
}
