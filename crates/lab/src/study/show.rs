//! Plots, and the page that holds them.

use dagc_render::{Chart, Page, Series};

use super::measure::Measure;
use super::results::Summary;
use super::{Parameter, Results, Sweep};
use crate::Generator;
use crate::interval::ONE;

impl Sweep {
    /// What it shows, in a few words.
    pub fn title(&self) -> String {
        let subject = match self.measure {
            Measure::Bound => "Response time",
            Measure::Search => "The worst schedule found",
            Measure::CoreRatio => "Cores over Graham's",
            Measure::CoreCount => "Whole cores a task",
            Measure::Acceptance => "Task sets accepted",
        };
        let has_cores = matches!(self.measure, Measure::Bound | Measure::Acceptance);
        let parameter = self.axis.0.description();
        match has_cores && self.axis.0 != Parameter::Cores {
            true => format!("{subject} on {} cores, by {parameter}", self.cores.get()),
            false => format!("{subject}, by {parameter}"),
        }
    }
}

impl Parameter {
    fn description(self) -> &'static str {
        match self {
            Parameter::Cores => "cores m",
            Parameter::Utilization => "normalized utilization nu",
            Parameter::Alpha => "deadline factor α",
            Parameter::Pf => "edge probability pf",
            Parameter::Nodes => "nodes a task",
        }
    }
}

impl Measure {
    /// The heading of its part of the page, and how to read it.
    fn introduction(self) -> (&'static str, &'static str) {
        match self {
            Measure::Bound | Measure::Search => (
                "Response time",
                "Each time is divided by Graham's bound; lower is better. `long-path` and `multi-path` \
                 are upper bounds. `witness` is a real schedule and `searched` the worst that a \
                 thorough search finds, so no bound can be lower. `tightened` is the bound once edges \
                 are added. No schedule beats the `floor`, max(L, C/m).",
            ),
            Measure::CoreRatio | Measure::CoreCount => (
                "Cores",
                "The cores that prove one task's deadline; lower is better. In the ratios to Graham's, \
                 no count is rounded up, except that tightening saves whole cores only. No schedule \
                 needs fewer than the `floor`, ⌈C/D⌉.",
            ),
            Measure::Acceptance => (
                "Task sets",
                "The share of sets whose deadlines are all proved; higher is better. `FED` is federated \
                 scheduling with Graham's bound, and `long-path`, `multi-path` and `tightened` differ \
                 from it only in their counts of cores. `VFED` lends out idle time; its test is derived \
                 from the idea of Jiang et al. (RTSS 2021), not from their text. Unless it is varied, \
                 the normalized utilization is drawn from 0..0.8.",
            ),
        }
    }
}

fn to_float(millionths: u64) -> f64 {
    millionths as f64 / ONE as f64
}

impl Results {
    /// The plot, as an SVG file.
    pub fn to_svg(&self) -> String {
        self.chart().to_svg()
    }

    fn chart(&self) -> Chart {
        let Results { sweep, seed, .. } = self;
        let (y_label, has_boxes) = match sweep.measure {
            Measure::Bound => ("time / Graham's bound", true),
            Measure::Search => ("mean of time / Graham's bound", false),
            Measure::CoreRatio => ("cores / Graham's cores", true),
            Measure::CoreCount => ("mean cores", false),
            Measure::Acceptance => ("share of sets accepted", false),
        };
        let mut note = format!("Samples a point: {}. Seed: {seed}.", self.samples);
        if has_boxes {
            note += " Boxes show the quartiles, and whiskers the extremes.";
        }
        let mut chart = Chart::new(&sweep.title(), sweep.axis.0.description(), y_label).note(&note);
        if sweep.measure == Measure::Acceptance {
            chart = chart.y_range(0.0, 1.0);
        }
        for (index, method) in sweep.measure.methods().iter().enumerate() {
            let points = self.points().filter(|(value, _)| value.low == value.high);
            let points = points.map(|(value, summaries)| (to_float(value.low), summaries[index]));
            chart = chart.series(match has_boxes {
                true => Series::boxes(method, points.map(|(x, y)| (x, y.quartiles.map(to_float)))),
                false => Series::line(method, points.map(|(x, y)| (x, to_float(y.mean)))),
            });
        }
        chart
    }

    /// The means, with a row for each method.
    fn table(&self) -> Vec<Vec<String>> {
        let corner = format!("mean at {} =", self.sweep.axis.0.symbol());
        let labels = self.sweep.measure.methods().iter().map(|&name| name.into());
        let mut rows: Vec<Vec<String>> = [corner]
            .into_iter()
            .chain(labels)
            .map(|label| vec![label])
            .collect();
        let mean = |summary: &Summary| format!("{:.3}", to_float(summary.mean));
        for (value, summaries) in self.points() {
            let column = [value.to_string()]
                .into_iter()
                .chain(summaries.iter().map(mean));
            rows.iter_mut()
                .zip(column)
                .for_each(|(row, cell)| row.push(cell));
        }
        rows
    }
}

/// One self-contained HTML page, with each sweep's plot and its means.
pub fn page<'a>(results: impl IntoIterator<Item = &'a Results>) -> String {
    let tasks = Generator::default();
    let mut page = Page::new("The analyses compared");
    page.paragraph(&format!(
        "Random tasks as in He et al., Bounding the Response Time of DAG Tasks Using Long Paths (RTSS \
         2022). Where a plot does not vary them, a task has {} nodes of {} ticks, and an edge between \
         each pair with a probability pf of {}. Its deadline D and its period are L + α(C − L), for \
         longest path L, volume C and α of {}.",
        tasks.nodes, tasks.wcet, tasks.pf, tasks.alpha
    ));
    let mut part = "";
    for results in results {
        let (heading, text) = results.sweep.measure.introduction();
        if std::mem::replace(&mut part, heading) != heading {
            page.heading(heading);
            page.paragraph(text);
        }
        let source = format!("All figures are in `{}.csv`.", results.sweep.name);
        page.chart(&results.chart());
        page.table(&results.table());
        page.paragraph(&source);
    }
    page.to_html()
}
