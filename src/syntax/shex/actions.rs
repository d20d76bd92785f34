//! Semantic actions. No code is ever run. The one extension that acts is the Test extension of the
//! ShEx test suite, whose `fail(...)` fails and whose `print(...)` succeeds, whatever they are given.

use super::ast::Action;
use crate::support::error::Warning;
use crate::support::source::Origin;
use foldhash::HashSet;
use oxrdf::NamedNode;

const TEST_EXTENSION: &str = "http://shex.io/extensions/Test/";

pub(super) struct Actions<'a> {
    /// Code for the actions that are written without any.
    supplied: &'a [Action],
    warned: HashSet<&'a NamedNode>,
    pub(super) warnings: Vec<Warning>,
}

impl<'a> Actions<'a> {
    pub(super) fn new(supplied: &'a [Action]) -> Self {
        Self { supplied, warned: HashSet::default(), warnings: Vec::new() }
    }

    /// Whether any of the actions fails. Each extension that is passed over is warned about once.
    pub(super) fn fail(&mut self, actions: &'a [Action], origin: &Origin) -> bool {
        actions.iter().filter(|action| self.fails(action, origin)).count() > 0
    }

    fn fails(&mut self, Action { extension, code }: &'a Action, origin: &Origin) -> bool {
        let supplied = || self.supplied.iter().find(|action| action.extension == *extension)?.code.as_deref();
        let call = code.as_deref().or_else(supplied).map(|code| code.split('(').next().unwrap_or_default().trim());
        let is_test = extension.as_str().split('#').next() == Some(TEST_EXTENSION);
        let cause = match call {
            Some("fail") if is_test => return true,
            Some("print") | None if is_test => return false,
            _ if is_test => "it knows only print(...) and fail(...)",
            _ => "only the Test extension acts",
        };
        if self.warned.insert(extension) {
            let message = format!("this semantic action of {extension} is not run and counts as a success: {cause}");
            self.warnings.push(Warning::new(message).caused_by("an action that is not run").at(origin));
        }
        false
    }
}
