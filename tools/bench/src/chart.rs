//! Time against space, as SVG.

use crate::ours;

const PANEL: (f64, f64) = (400.0, 300.0);
const OURS: &str = "#c2410c";
const PEERS: &str = "#475569";
const SPACE_TICKS: [f64; 5] = [2.5, 5.0, 10.0, 20.0, 40.0];
const LINE_HEIGHT: f64 = 12.5;

fn text(x: f64, y: f64, attributes: &str, content: &str) -> String {
    format!("<text x='{x:.1}' y='{y:.1}' {attributes}>{content}</text>\n")
}

fn line((x1, y1): (f64, f64), (x2, y2): (f64, f64), colour: &str) -> String {
    format!("<line x1='{x1:.1}' y1='{y1:.1}' x2='{x2:.1}' y2='{y2:.1}' stroke='{colour}'/>\n")
}

/// A structure's extra space in percent, and its nanoseconds a query.
pub struct Point<'a> {
    pub label: &'a str,
    pub space: f64,
    pub time: f64,
}

/// Labels stand in a column to the right, in the order of their times, so that none overlap.
fn panel(mut points: Vec<Point>, title: &str) -> String {
    points.sort_by(|a, b| a.time.total_cmp(&b.time));
    let width = PANEL.0 - 170.0;
    let slowest = points.last().map_or(1.0, |point| point.time);
    let steps = [1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0];
    let step = steps.into_iter().find(|step| slowest / step <= 7.0).unwrap_or(500.0);
    let ticks = (slowest / step).ceil();
    let x = |space: f64| (space.clamp(2.0, 50.0) / 2.0).ln() / 25f64.ln() * width;
    let y = |time: f64| PANEL.1 * (1.0 - time / (ticks * step));

    let mut svg = text(0.0, -14.0, "font-size='14' font-weight='bold'", title);
    for time in (0..=ticks as u32).map(|tick| f64::from(tick) * step) {
        svg += &line((0.0, y(time)), (width, y(time)), "#e2e8f0");
        svg += &text(-6.0, y(time) + 4.0, "text-anchor='end'", &time.to_string());
    }
    for space in SPACE_TICKS {
        svg += &line((x(space), 0.0), (x(space), PANEL.1), "#e2e8f0");
        svg += &text(x(space), PANEL.1 + 15.0, "text-anchor='middle'", &format!("{space}%"));
    }
    svg += &text(width / 2.0, PANEL.1 + 32.0, "text-anchor='middle'", "extra space");
    let mut floor = PANEL.1;
    for Point { label, space, time } in points {
        let (at, label_y) = ((x(space), y(time)), y(time).min(floor));
        floor = label_y - LINE_HEIGHT;
        let (colour, radius, weight) =
            if label == ours::NAME { (OURS, 5, "bold") } else { (PEERS, 3, "normal") };
        svg += &format!(
            "<polyline points='{:.1},{:.1} {width},{1:.1} {},{label_y:.1}' fill='none' \
             stroke='{colour}' stroke-opacity='0.3' stroke-dasharray='2 2'/>\n",
            at.0,
            at.1,
            width + 12.0
        );
        svg +=
            &format!("<circle cx='{:.1}' cy='{:.1}' r='{radius}' fill='{colour}'/>\n", at.0, at.1);
        svg += &text(
            width + 15.0,
            label_y + 4.0,
            &format!("fill='{colour}' font-weight='{weight}'"),
            label,
        );
    }
    svg
}

pub fn chart(title: &str, [rank, select]: [Vec<Point>; 2]) -> String {
    let caption = format!("Random queries in a loop: {title}. Lower and further left is better.");
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 930 410' font-family='sans-serif' \
         font-size='11' fill='#0f172a'>\n<rect width='930' height='410' fill='white'/>\n\
         <g transform='translate(45 40)'>\n{}</g>\n<g transform='translate(505 40)'>\n{}</g>\n{}</svg>\n",
        panel(rank, "rank, ns a query"),
        panel(select, "select, ns a query"),
        text(45.0, 398.0, "", &caption),
    )
}
