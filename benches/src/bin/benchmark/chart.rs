//! The times at K = 1,000 and the bytes of motion, as bars.

use crate::motion::Bytes;
use crate::report::short;
use crate::ticks::Row;
use syncgen_benchmark::measure::Figures;

const LEFT: f64 = 170.0;
/// The width of a factor of ten in time, and of a byte.
const DECADE: f64 = 90.0;
const BYTE: f64 = 26.0;
const LINE: usize = 22;

#[derive(Default)]
struct Chart {
    body: String,
    y: usize,
}

impl Chart {
    fn text(&mut self, x: f64, style: &str, text: &str) {
        self.body += &format!("<text x=\"{x:.0}\" y=\"{}\" {style}>{text}</text>\n", self.y);
    }

    fn title(&mut self, title: &str) {
        self.y += LINE * 3 / 2;
        self.text(12.0, "font-weight=\"bold\"", title);
    }

    /// A contender that was not run has no bar.
    fn bar(&mut self, name: &str, value: Option<f64>, width: fn(f64) -> f64) {
        let Some(value) = value else { return };
        self.y += LINE;
        let (top, width) = (self.y - 13, width(value).max(1.0));
        let fill = if name.starts_with("syncgen") { "#d9480f" } else { "#adb5bd" };
        self.text(LEFT - 8.0, "text-anchor=\"end\"", name);
        self.body += &format!(
            "<rect x=\"{LEFT}\" y=\"{top}\" width=\"{width:.0}\" height=\"16\" fill=\"{fill}\"/>\n"
        );
        self.text(LEFT + width + 6.0, "", &short(value));
    }
}

pub fn draw(rows: &[Row], traces: &[Bytes]) -> String {
    let server: fn(Figures) -> f64 = |figures| figures.server;
    let groups = [
        ("Server tick, 1 client", 1, server),
        ("Server tick, 100 clients", 100, server),
        ("Client apply", 1, |figures| figures.client),
    ];
    let mut chart = Chart::default();
    chart.title(
        "10,000 objects, 1,000 changed each tick. Microseconds on a log scale: shorter is faster.",
    );
    for (title, clients, time) in groups {
        chart.title(title);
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
            for (name, figures) in bars {
                chart.bar(name, figures.map(time), |micros| micros.log10() * DECADE);
            }
        }
    }
    for trace in traces {
        chart.title(&format!(
            "The {}: bytes for each object that moves in a tick, on a linear scale",
            trace.name
        ));
        let bars = [
            ("syncgen, #[motion]", Some(trace.motion)),
            ("syncgen, quantized", Some(trace.quantized)),
            ("bevy_replicon, quantized", trace.replicon),
        ];
        bars.into_iter().for_each(|(name, bytes)| chart.bar(name, bytes, |bytes| bytes * BYTE));
    }
    let size = format!("width=\"760\" height=\"{}\"", chart.y + LINE);
    let head = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" {size} font-family=\"sans-serif\" font-size=\"13\">"
    );
    format!("{head}\n<rect {size} fill=\"white\"/>\n{}</svg>\n", chart.body)
}
