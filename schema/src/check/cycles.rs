//! Orders the declarations so that each follows those that it uses.

use super::Checker;
use crate::diagnostic::Diagnostic;
use crate::model::{DeclId, Kind, Type};
use crate::source::Span;

/// How many steps of a cycle are shown.
const SHOWN_STEPS: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum State {
    Unvisited,
    /// On the path, at this depth.
    Open(usize),
    Done,
}

/// A declaration on the path, its uses that are left, and the one being followed.
struct Step {
    id: DeclId,
    uses: std::vec::IntoIter<(DeclId, Span)>,
    via: Span,
}

impl Checker<'_> {
    /// Each cycle is reported and cut. The search keeps its own stack, as a chain can be long.
    pub fn order_and_cut_cycles(&mut self) {
        let mut roots: Vec<DeclId> = (0..self.schema.decls.len()).collect();
        roots.sort_by_key(|&id| &self.schema[id].name.camel);
        let mut states = vec![State::Unvisited; roots.len()];
        let mut path: Vec<Step> = Vec::new();
        for root in roots {
            let mut next = Some(root);
            loop {
                match next.map(|id| (id, states[id])) {
                    Some((id, State::Unvisited)) => {
                        states[id] = State::Open(path.len());
                        path.push(Step {
                            id,
                            uses: self.schema[id].uses().into_iter(),
                            via: self.schema[id].span,
                        });
                    }
                    Some((_, State::Open(depth))) => self.cut(&path[depth..]),
                    Some((_, State::Done)) => {}
                    None => {
                        let finished = path.pop().map(|step| step.id);
                        finished.into_iter().for_each(|id| states[id] = State::Done);
                        self.schema.order.extend(finished);
                    }
                }
                let Some(step) = path.last_mut() else { break };
                next = step.uses.next().map(|(id, span)| {
                    step.via = span;
                    id
                });
            }
        }
    }

    fn cut(&mut self, cycle: &[Step]) {
        let Some((last, earlier)) = cycle.split_last() else { return };
        let name = |step: &Step| &self.schema[step.id].name.written;
        let (verb, help) = match self.schema[last.id].kind {
            Kind::Behaviour(_) => ("derives from", "remove one of the bases"),
            _ => (
                "contains",
                "a value is sent whole, so it cannot nest without end; use a `Vec` of nodes that refer to each other by index, or objects that hold a `Handle`",
            ),
        };
        let mut error = Diagnostic::new(last.via, format!("`{}` {verb} itself", name(last)), help)
            .label(format!("`{}` {verb} `{}`", name(last), name(&cycle[0])));
        for (step, next) in earlier.iter().zip(&cycle[1..]).take(SHOWN_STEPS) {
            error = error.related(step.via, format!("`{}` {verb} `{}`", name(step), name(next)));
        }
        if earlier.is_empty() {
            error = error.related(self.schema[last.id].span, "it is declared here");
        }
        self.errors.push(error);
        let decl = &mut self.schema.decls[last.id];
        if let Kind::Behaviour(behaviour) = &mut decl.kind {
            behaviour.base = None;
        }
        for field in decl.fields_mut().into_iter().filter(|field| field.type_span == last.via) {
            field.ty = Type::Unknown;
        }
    }
}
