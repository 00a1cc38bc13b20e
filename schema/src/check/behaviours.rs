//! Calls, and what a behaviour takes from its ancestors.

use super::attributes::Place;
use super::{Checker, mirror};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::model::{Behaviour, Call, CallKind, DeclId, Field, Kind, Wire, function_hash};
use crate::names::Name;
use crate::syntax::ast;
use std::collections::HashMap;

impl<'a> Checker<'a> {
    pub fn call(&mut self, owner: DeclId, call: &'a ast::Call) -> Call {
        let (kind, place) = if call.is_command {
            (CallKind::Command, Place::Command)
        } else {
            (CallKind::Rpc, Place::Rpc)
        };
        let attributes = self.attributes(&call.preamble, place);
        let name = self.name(&call.name);
        if attributes.skip_owner && attributes.target {
            self.error(
                call.name.span,
                "a `#[target]` rpc is for the owner alone",
                "remove `#[target]` or `#[skip_owner]`",
            );
        }
        let answer =
            call.answer.as_ref().and_then(|ty| self.answer(ty, kind, attributes.unreliable));
        let prefix = if call.is_command {
            "Cmd"
        } else if attributes.target {
            "Target"
        } else {
            "Rpc"
        };
        let csharp = attributes.csharp;
        Call {
            csharp_name: csharp.name.unwrap_or_else(|| format!("{prefix}{}", name.camel)),
            csharp_connection: csharp.sender || attributes.target && !csharp.no_connection,
            signature: csharp.signature,
            name,
            span: call.name.span,
            docs: call.preamble.docs.clone(),
            kind: if answer.is_some() { CallKind::Request } else { kind },
            answer: answer.into_iter().collect(),
            arguments: self.fields(owner, &call.arguments, Place::Argument),
            anyone: attributes.anyone,
            skip_owner: attributes.skip_owner,
            target: attributes.target,
            unreliable: attributes.unreliable,
            code: 0,
        }
    }

    fn answer(&mut self, ty: &ast::Type, kind: CallKind, unreliable: bool) -> Option<Field> {
        let span = ty.span;
        let error = if kind == CallKind::Rpc {
            Diagnostic::new(span, "an rpc has no answer", "have the client send a command")
        } else if self.schema.modules[span.file].wire == Wire::Mirror {
            mirror::cannot_carry(span, "an answer to a command", "answer with a `#[target]` rpc")
        } else if unreliable {
            Diagnostic::new(span, "a command with an answer must arrive", "remove `#[unreliable]`")
        } else {
            self.aliased_number(ty, false);
            return Some(Field::plain(Name::new("answer"), span, self.value_or_unit(ty), span));
        };
        self.errors.push(error);
        None
    }

    /// Assigns a behaviour's bits and call codes. Its base has had its turn.
    pub fn inherit(&mut self, id: DeclId) {
        if self.schema[id].behaviour().is_none() {
            return self.check_requests_have_one_taker(id);
        }
        self.check_base(id);
        self.bound_what_the_owner_writes(id);

        let (schema, decl) = (&self.schema, &self.schema[id]);
        let chain = schema.chain(decl);
        let (own, base) =
            (chain[chain.len() - 1].1, chain.len().checked_sub(2).map(|index| chain[index].1));
        let first_bit = base.map_or(0, Behaviour::bit_count);
        let (owner_only, interval) =
            base.map_or((false, None), |base| (base.owner_only, base.interval_micros));
        let inherited =
            |kind| base.map_or(0, |_| schema.all_calls(chain[chain.len() - 2].0, kind).len());
        let mut counts = CallKind::ALL.map(inherited);
        let first_call: usize = counts.iter().sum();
        let mut codes = Vec::new();
        for call in &own.calls {
            let signature = (schema.wire(decl) == Wire::Mirror)
                .then(|| call.signature.clone().unwrap_or_else(|| schema.signature(decl, call)));
            codes.push((
                signature.as_deref().map_or(counts[call.kind as usize] as u16, function_hash),
                signature,
            ));
            counts[call.kind as usize] += 1;
        }
        let extra_field = limits::MASK_BITS
            .checked_sub(first_bit)
            .and_then(|index| own.fields.get(index))
            .map(|field| field.span);
        let extra_call = limits::CALLS
            .checked_sub(first_call)
            .and_then(|index| own.calls.get(index))
            .map(|call| call.span);
        if let Some(span) = extra_field {
            let message = format!(
                "`{}` has more than {} fields, counting inherited ones",
                decl.name.written,
                limits::MASK_BITS
            );
            self.error(
                span,
                message,
                "group fields in a struct, or move some to another behaviour",
            );
        }
        if let Some(span) = extra_call {
            self.error(
                span,
                format!("more than {} commands and rpcs", limits::CALLS),
                "move some to another behaviour",
            );
        }

        let Kind::Behaviour(own) = &mut self.schema.decls[id].kind else { return };
        own.first_bit = first_bit;
        own.owner_only |= owner_only;
        own.interval_micros = own.interval_micros.or(interval);
        for (call, (code, signature)) in own.calls.iter_mut().zip(codes) {
            (call.code, call.signature) = (code, signature);
        }
    }

    /// A request names its object, and not which of its behaviours it is for.
    fn check_requests_have_one_taker(&mut self, object: DeclId) {
        let mut takers = HashMap::new();
        for member in self.schema[object].members() {
            let chain = self.schema.chain(&self.schema[member.behaviour]);
            let mut asked = chain
                .into_iter()
                .filter(|(_, level)| level.calls.iter().any(|call| call.kind == CallKind::Request));
            let Some((level, _)) = asked.next() else { continue };
            if let Some(first) = takers.insert(&level.name.camel, member.span) {
                let message = format!(
                    "this object has `{}` twice, which has commands with answers",
                    level.name.written
                );
                let error = Diagnostic::new(
                    member.span,
                    message,
                    "move those commands to a behaviour that it has once",
                );
                self.errors.push(error.related(first, "this is the other"));
            }
        }
    }

    /// A stranger must not be able to make a collection as long as it likes.
    fn bound_what_the_owner_writes(&mut self, id: DeclId) {
        let (schema, decl) = (&self.schema, &self.schema[id]);
        let chain = schema.chain(decl);
        let Some(first) = chain.iter().position(|(_, level)| level.from_owner) else { return };
        let is_unbounded =
            |field: &Field| field.ty.is_collection() && field.encoding.max_len.is_none();
        let inherited = chain[..first].iter().flat_map(|(_, level)| &level.fields);
        for field in inherited.filter(|field| is_unbounded(field) && first + 1 == chain.len()) {
            let message = format!("the owner writes `{}`, which has no bound", field.name.written);
            let error = Diagnostic::new(field.span, message, "give it a `#[max_len]`");
            self.errors.push(error.related(decl.span, "this inherits it, and is `#[from_owner]`"));
        }
        let Kind::Behaviour(own) = &mut self.schema.decls[id].kind else { return };
        own.from_owner = true;
        for field in own.fields.iter_mut().filter(|field| is_unbounded(field)) {
            field.encoding.max_len = Some(limits::OWNER_WRITTEN_ELEMENTS);
        }
    }

    fn check_base(&mut self, id: DeclId) {
        let decl = &self.schema[id];
        let Some((base, span)) = decl.behaviour().and_then(|behaviour| behaviour.base) else {
            return;
        };
        let is_custom = self.schema[base].behaviour().is_some_and(|base| base.custom.is_some());
        if let Some(component) = self.schema[base].component() {
            let message = format!("a behaviour cannot derive from `{}`", component.class);
            self.errors.push(Diagnostic::new(span, message, "put both behaviours in the object"));
        } else if is_custom && self.schema.wire(decl) == Wire::Mirror {
            self.errors.push(mirror::cannot_carry(
                span,
                "an extern behaviour as a base",
                "put both behaviours in the object",
            ));
        }
        if self.schema.chain(decl).len() > limits::INHERITANCE_DEPTH {
            let message = format!("more than {} levels of inheritance", limits::INHERITANCE_DEPTH);
            self.errors.push(Diagnostic::new(span, message, "merge some levels"));
            if let Kind::Behaviour(behaviour) = &mut self.schema.decls[id].kind {
                behaviour.base = None;
            }
        }
    }
}
