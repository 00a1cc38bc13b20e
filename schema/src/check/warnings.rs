//! What is allowed, and is probably not what the user wants.

use crate::diagnostic::Diagnostic;
use crate::model::{Builtin, CollectionKind, Encoding, Field, Scale, Schema, Type, Wire};
use crate::source::{Loaded, Span};

/// `library` is the name of the crate that exports the generated modules, if one does.
pub fn warnings(schema: &Schema, loaded: &Loaded, library: Option<&str>) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for (file, module) in schema.modules.iter().enumerate() {
        let start = Span::new(file, 0..0);
        if module.decls.is_empty() && loaded.imports[file].is_empty() {
            let help = "declare a behaviour, a struct or an enum here, or delete the file";
            warnings.push(Diagnostic::new(start, "this schema declares nothing", help));
        }
        if library == Some(&module.name) {
            let name = &module.name;
            warnings.push(Diagnostic::new(
                start,
                format!(
                    "this file's module has its crate's name, which makes `use {name}::*` ambiguous"
                ),
                "rename the file, or export only the types: `Builder::private_modules`, or \
                 `--private-modules` on the command line",
            ));
        }
        let fields = module.decls.iter().flat_map(|&id| schema[id].field_groups()).flatten();
        warnings.extend(fields.filter_map(|field| {
            field.encoding.number?.scales().iter().find_map(|&scale| {
                inexact_zero(field, scale).or_else(|| wasted_steps(field, scale))
            })
        }));
        if module.wire == Wire::Mirror {
            let behaviours = module.decls.iter().filter_map(|&id| schema[id].behaviour());
            let fields = behaviours.flat_map(|behaviour| &behaviour.fields);
            warnings.extend(fields.filter_map(|field| objects_as_keys(schema, field)));
        }
    }
    warnings
}

fn objects_as_keys(schema: &Schema, field: &Field) -> Option<Diagnostic> {
    let Type::Collection(kind, arguments) = &field.ty else { return None };
    let key = schema.type_facts(&arguments[0], Encoding::default(), Wire::Mirror);
    (*kind != CollectionKind::List && key.has_net_id).then(|| {
        Diagnostic::new(
            field.type_span,
            "a Unity client reads a key that names a despawned or hidden object as null, and fails",
            "remove the key no later than its object goes, or use the id as a `u32`",
        )
    })
}

/// A character that should stand still would drift.
fn inexact_zero(field: &Field, scale: Scale) -> Option<Diagnostic> {
    let Scale::Bits { min, max, bits } = scale else { return None };
    // The runtime's own arithmetic.
    let last = f64::from(u32::MAX >> (32 - bits));
    let step = (max - min) / last;
    let arrives = min + (-min * (last / (max - min)) + 0.5).floor() * step;
    (min < 0.0 && max > 0.0 && arrives != 0.0).then(|| {
        // The shortest decimal that is as fine, but for a fifth.
        let near: f64 = (0..4).find_map(|digits| {
            format!("{step:.digits$e}").parse().ok().filter(|near| (step..step * 1.2).contains(near))
        }).unwrap_or(step);
        Diagnostic::new(
            field.span,
            format!("0 is not one of this field's steps: it arrives as {:?}", arrives as f32),
            format!("`step = {near:?}` in place of `bits = {bits}` carries 0 exactly; it changes the bytes on the wire"),
        )
    })
}

fn wasted_steps(field: &Field, scale: Scale) -> Option<Diagnostic> {
    let Scale::Stepped(steps) = scale else { return None };
    let is_too_fine = steps.farthest() > f64::from(1 << (f32::MANTISSA_DIGITS - 1));
    (is_too_fine && field.ty.leaf().builtin() != Some(Builtin::F64)).then(|| {
        Diagnostic::new(
            field.span,
            "near the end of this range, an `f32` cannot tell one step from the next",
            "use a larger step, a range nearer to zero, or `f64`",
        )
    })
}
