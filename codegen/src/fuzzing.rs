//! The entry point of the schema fuzz target. It is compiled only by `cargo fuzz`.

use crate::diagnostic::render_warnings;
use crate::output::{Layout, Memo};
use crate::source::Loader;
use crate::{Error, check, csharp, rust};
use annotate_snippets::Renderer;
use std::path::Path;
use syncgen_schema::syntax::format::format;

fn generate(bytes: &[u8]) -> Result<(String, Result<String, Error>), Error> {
    let mut loader = Loader::default();
    let file = loader.add(Path::new("fuzz.sync"), bytes);
    let loaded = loader.finish()?;
    let code = check::check(&loaded).map_err(Error::from).map(|schema| {
        let warnings = check::warnings(&schema, &loaded, Some("fuzz"));
        let drawn = render_warnings(&warnings, &loaded.sources, &Renderer::plain());
        assert!(drawn.contains("fuzz.sync"));
        if let Err(error) = csharp::generate(&schema, &loaded.sources, Layout::File) {
            assert!(matches!(error, Error::Schema(_)) && !error.to_string().is_empty());
        }
        let options = rust::Options {
            runtime: "::runtime",
            layout: Layout::File,
            private_modules: false,
            bevy: true,
        };
        rust::generate(&schema, &options, &mut Memo::default())
            .expect("a checked schema gives Rust")
            .remove(0)
            .text
    });
    Ok((format(&loaded.sources[file].text), code))
}

/// Runs every stage on `bytes`, and checks that formatting is stable and keeps the meaning.
pub fn schema(bytes: &[u8]) {
    let (formatted, code) = match generate(bytes) {
        Ok(result) => result,
        Err(error) => return assert!(error.to_string().contains("fuzz.sync")),
    };
    let (again, code_again) = generate(formatted.as_bytes()).expect("a formatted schema parses");
    assert_eq!(formatted, again);
    assert_eq!(code.map_err(|error| error.to_string().is_empty()), code_again.map_err(|_| false));
}
