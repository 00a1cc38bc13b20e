//! The times at K = 1,000 as bars on a logarithmic scale.

use crate::report::short;
use crate::ticks::Row;
use syncgen_benchmark::measure::Figures;

const LEFT: f64 = 150.0;
const DECADE: f64 = 90.0;
const LINE: usize = 22;

pub fn draw(rows: &[Row]) -> String {
    let server: fn(Figures) -> f64 = |figures| figures.server;
    let groups = [
        ("Server tick, 1 client", 1, server),
        ("Server tick, 100 clients", 100, server),
        ("Client apply", 1, |figures| figures.client),
    ];
    let text = |x: f64, y: usize, style: &str, text: &str| {
        format!("<text x=\"{x:.0}\" y=\"{y}\" {style}>{text}</text>\n")
    };
    let mut y = 26;
    let mut body = text(
        12.0,
        y,
        "font-weight=\"bold\"",
        "10,000 objects, 1,000 changed each tick. Microseconds on a log scale: shorter is faster.",
    );
    for (title, clients, time) in groups {
        y += LINE * 3 / 2;
        body += &text(12.0, y, "font-weight=\"bold\"", title);
        for row in rows
            .iter()
            .filter(|row| (row.scenario.changed, row.scenario.clients) == (1000, clients))
        {
            let bars = [
                ("hand-written floor", Some(row.floor)),
                ("syncgen", Some(row.ours)),
                ("shadow compare", Some(row.shadow)),
                ("bevy_replicon", row.replicon),
            ];
            for (name, micros) in
                bars.into_iter().filter_map(|(name, figures)| Some((name, time(figures?))))
            {
                y += LINE;
                let (width, fill) = (
                    (micros.log10() * DECADE).max(1.0),
                    if name == "syncgen" { "#d9480f" } else { "#adb5bd" },
                );
                body += &text(LEFT - 8.0, y, "text-anchor=\"end\"", name);
                body += &format!(
                    "<rect x=\"{LEFT}\" y=\"{}\" width=\"{width:.0}\" height=\"16\" fill=\"{fill}\"/>\n",
                    y - 13
                );
                body += &text(LEFT + width + 6.0, y, "", &short(micros));
            }
        }
    }
    let size = format!("width=\"760\" height=\"{}\"", y + LINE);
    let head = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" {size} font-family=\"sans-serif\" font-size=\"13\">"
    );
    format!("{head}\n<rect {size} fill=\"white\"/>\n{body}</svg>\n")
}
