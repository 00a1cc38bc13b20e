//! Calls, and what a behaviour takes from its ancestors.

use super::attributes::Place;
use super::{Checker, mirror};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::model::{Behaviour, Call, CallKind, DeclId, Kind, Wire, function_hash};
use crate::syntax::ast;

impl<'a> Checker<'a> {
    pub fn call(&mut self, owner: DeclId, call: &'a ast::Call) -> Call {
        let (kind, place) = if call.is_command {
            (CallKind::Command, Place::Command)
        } else {
            (CallKind::Rpc, Place::Rpc)
        };
        let attributes = self.attributes(&call.preamble, place);
        let name = self.name(&call.name);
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
            kind,
            arguments: self.fields(owner, &call.arguments, Place::Argument),
            anyone: attributes.anyone,
            target: attributes.target,
            unreliable: attributes.unreliable,
            code: 0,
        }
    }

    /// Assigns a behaviour's bits and call codes. Its base has had its turn.
    pub fn inherit(&mut self, id: DeclId) {
        if self.schema[id].behaviour().is_none() {
            return;
        }
        self.check_base(id);
        let (schema, decl) = (&self.schema, &self.schema[id]);
        let chain = schema.chain(decl);
        let (own, base) =
            (chain[chain.len() - 1].1, chain.len().checked_sub(2).map(|index| chain[index].1));
        let first_bit = base.map_or(0, Behaviour::bit_count);
        let (owner_only, interval) =
            base.map_or((false, None), |base| (base.owner_only, base.interval_micros));
        let inherited =
            |kind| base.map_or(0, |_| schema.all_calls(chain[chain.len() - 2].0, kind).len());
        let mut counts = CallKind::BOTH.map(inherited);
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

    fn check_base(&mut self, id: DeclId) {
        let decl = &self.schema[id];
        let Some((base, span)) = decl.behaviour().and_then(|behaviour| behaviour.base) else {
            return;
        };
        let is_custom = self.schema[base].behaviour().is_some_and(|base| base.custom.is_some());
        if is_custom && self.schema.wire(decl) == Wire::Mirror {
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
