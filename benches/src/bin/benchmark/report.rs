//! The lines that the benchmark prints.

#[derive(Default)]
pub struct Report {
    met: usize,
    missed: usize,
}

/// With about three digits that count.
pub fn short(value: f64) -> String {
    let decimals = if value == 0.0 { 0.0 } else { (2.0 - value.log10().floor()).clamp(0.0, 3.0) };
    format!("{value:.*}", decimals as usize)
}

impl Report {
    fn line(&mut self, met: bool, name: &str, figure: &str, target: &str, detail: &str) {
        *if met { &mut self.met } else { &mut self.missed } += 1;
        let line = format!(
            "{:<8}{name:<62}{figure:>9}  {target:<15}{detail}",
            if met { "met" } else { "MISSED" }
        );
        println!("{}", line.trim_end());
    }

    pub fn at_most(&mut self, name: &str, figure: f64, limit: f64) {
        let shown =
            if figure.fract() == 0.0 { format!("{figure}") } else { format!("{figure:.2}") };
        self.line(figure <= limit, name, &shown, &format!("at most {limit}"), "");
    }

    /// `ours` may be up to `limit` times `theirs`.
    pub fn ratio(&mut self, name: &str, ours: f64, theirs: f64, unit: &str, limit: f64) {
        let detail = format!("{} to {} {unit}", short(ours), short(theirs));
        self.line(
            ours / theirs <= limit,
            name,
            &format!("{:.2}x", ours / theirs),
            &format!("at most {limit}x"),
            &detail,
        );
    }

    /// `ours`, in microseconds, must be more than `least` times as fast as `theirs`.
    pub fn faster(&mut self, name: &str, ours: f64, theirs: Option<f64>, least: f64) {
        let Some(theirs) = theirs else { return Self::not_run(name, "--features peers") };
        let detail = format!("{} to {} µs", short(ours), short(theirs));
        self.line(
            theirs / ours > least,
            name,
            &format!("{}x", short(theirs / ours)),
            &format!("over {least}x"),
            &detail,
        );
    }

    pub fn not_run(name: &str, option: &str) {
        println!("not run {name:<62}needs {option}");
    }

    /// A figure with no target.
    pub fn note(name: &str, text: &str) {
        println!("        {name:<62}{text}");
    }

    /// Returns whether any target was missed.
    pub fn finish(self) -> bool {
        println!("{} met, {} missed", self.met, self.missed);
        self.missed > 0
    }
}
