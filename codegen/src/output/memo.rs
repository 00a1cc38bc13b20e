//! What a build script's last run printed. Printing is most of the generator's time, and after a
//! schema edit nearly every item is as it was.

use super::atomic::replace_all;
use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;

/// Each item's text before and after printing. The default remembers nothing.
#[derive(Debug, Default)]
pub struct Memo<'a> {
    earlier: BTreeMap<&'a str, &'a str>,
    /// The same for this run, in the form of the file.
    present: Option<String>,
}

impl<'a> Memo<'a> {
    /// Takes what [`save`](Self::save) wrote, as far as that makes sense.
    pub fn new(mut saved: &'a str) -> Self {
        let mut next = || {
            let (len, rest) = saved.split_once('\n')?;
            let text;
            (text, saved) = rest.split_at_checked(len.parse().ok()?)?;
            Some(text)
        };
        Self {
            earlier: std::iter::from_fn(|| next().zip(next())).collect(),
            present: Some(String::new()),
        }
    }

    /// `print(code)`, unless the last run printed the same code.
    pub fn print<E>(
        &mut self,
        code: &str,
        print: impl FnOnce(&str) -> Result<String, E>,
    ) -> Result<String, E> {
        let printed =
            self.earlier.get(code).map_or_else(|| print(code), |&known| Ok(known.into()))?;
        if let Some(present) = &mut self.present {
            // Writing to a string cannot fail.
            let _ = write!(present, "{}\n{code}{}\n{printed}", code.len(), printed.len());
        }
        Ok(printed)
    }

    /// Without the file the next run is only slower, so a failure is no error.
    pub fn save(&self, path: &Path) {
        let _ = replace_all(self.present.as_deref().map(|text| (path, text)).into_iter());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns what it would save, and how many items it had to print.
    fn run(saved: &str, items: &[&str]) -> (String, usize) {
        let (mut memo, mut count) = (Memo::new(saved), 0);
        for item in items {
            let print = |code: &str| {
                count += 1;
                Ok::<_, ()>(code.to_uppercase())
            };
            assert_eq!(memo.print(item, print), Ok(item.to_uppercase()));
        }
        (memo.present.unwrap(), count)
    }

    #[test]
    fn only_what_changed_is_printed_again() {
        let (saved, count) = run("", &["a\n1\n", "é", "c"]);
        assert_eq!((count, run(&saved, &["c", "new", "a\n1\n", "é"]).1), (3, 1));
    }

    #[test]
    fn a_file_that_was_cut_short_only_costs_time() {
        let (saved, _) = run("", &["one", "two"]);
        for len in 0..saved.len() {
            assert_eq!(run(&saved[..len], &["one", "two"]).0, saved);
        }
    }
}
