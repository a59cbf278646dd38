//! Which formalism a grammar really needs, for the tools that serve only some.

use super::{Formalism, Grammar};
use crate::error::{Error, ErrorKind, Result};

impl Grammar {
    /// Its formalism, or context-free if it uses nothing that its formalism adds.
    pub(crate) fn needed_formalism(&self) -> Formalism {
        let is_plain = match self.formalism {
            Formalism::Indexed | Formalism::Sequential => !self.has_indices(),
            Formalism::Mcfg => !self.has_layouts(),
            Formalism::Features => self.features().is_none(),
            _ => false,
        };
        if is_plain { Formalism::ContextFree } else { self.formalism }
    }

    /// Whether a schema of this formalism can read it. Indices can be read in either of two ways.
    pub(crate) fn can_be_read_as(&self, formalism: Formalism) -> bool {
        let needed = self.needed_formalism();
        [Formalism::ContextFree, formalism].contains(&needed)
            || (needed.has_stacks() && formalism.has_stacks())
    }

    /// Fails, with a message that names `task`, unless the grammar is in effect context-free.
    pub fn require_context_free(&self, task: &str) -> Result<()> {
        self.require(self.can_be_read_as(Formalism::ContextFree), task, "context-free")
    }

    /// The same, for a task that understands indices too.
    pub fn require_context_free_or_indexed(&self, task: &str) -> Result<()> {
        self.require(self.can_be_read_as(Formalism::Indexed), task, "context-free and indexed")
    }

    /// Fails unless the rules under `semantics/` can list the grammar's language.
    pub(crate) fn require_semantics(&self) -> Result<()> {
        let is_served = self.needed_formalism() != Formalism::Mcfg;
        self.require(is_served, "generating", "context-free, indexed and feature")
    }

    fn require(&self, is_served: bool, task: &str, served: &str) -> Result<()> {
        if is_served {
            return Ok(());
        }
        let (file, addition) = (self.file(), self.formalism.addition());
        let message = format!("{task} is for {served} grammars, and {file} has {addition}");
        Err(Error::new(ErrorKind::Usage, message).with_help(
            "`parse`, `batch`, `test`, `explain`, `compare` and `facts` serve all grammars",
        ))
    }
}

impl Formalism {
    pub(crate) fn has_stacks(self) -> bool {
        matches!(self, Self::Indexed | Self::Sequential)
    }

    /// What its grammars have that context-free ones lack, for messages.
    pub(crate) fn addition(self) -> &'static str {
        match self {
            Self::ContextFree => "only context-free productions",
            Self::Indexed | Self::Sequential => "indices",
            Self::Mcfg => "the components of an MCFG",
            Self::Features => "features",
        }
    }
}
