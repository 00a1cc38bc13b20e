//! What is allowed, and is probably not what the user wants.

use crate::diagnostic::Diagnostic;
use crate::model::{CollectionKind, Encoding, Field, Schema, Type, Wire};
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
