//! The HTML around the charts. All text passes through [`escape`], and the page has no script.

use std::fmt::Write;

const STYLE: &str = include_str!("style.css");

/// Text as HTML or SVG must have it, between tags or in an attribute.
pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for letter in text.chars() {
        match letter {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\'' => escaped += "&#39;",
            _ if letter.is_control() => escaped.push(' '),
            _ => escaped.push(letter),
        }
    }
    escaped
}

/// A title as an `id`.
pub fn anchor(title: &str) -> String {
    let words = title.split(|letter: char| !letter.is_ascii_alphanumeric());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-").to_ascii_lowercase()
}

/// A stretch of the page.
#[derive(Default)]
pub struct Html(String);

impl Html {
    /// Adds markup that the report itself wrote.
    pub fn markup(&mut self, markup: &str) -> &mut Self {
        self.0 += markup;
        self
    }

    pub fn element(&mut self, tag: &str, class: &str, text: &str) -> &mut Self {
        let class = if class.is_empty() { String::new() } else { format!(" class=\"{class}\"") };
        let _ = writeln!(self.0, "<{tag}{class}>{}</{tag}>", escape(text));
        self
    }

    pub fn text(&mut self, text: &str) -> &mut Self {
        self.element("p", "", text)
    }

    /// Text whose first sentence stands out.
    pub fn headline(&mut self, text: &str) -> &mut Self {
        match text.split_once(". ") {
            Some((first, rest)) => self.element("p", "headline", &format!("{first}.")).text(rest),
            None => self.element("p", "headline", text),
        }
    }

    pub fn list(&mut self, items: impl IntoIterator<Item = impl AsRef<str>>) -> &mut Self {
        let mut list = Html::default();
        for item in items {
            list.element("li", "", item.as_ref());
        }
        self.wrap("<ul>\n", list, "</ul>\n")
    }

    /// Lays out the charts that exist. If there are none, it says `otherwise`.
    pub fn charts(
        &mut self,
        charts: impl IntoIterator<Item = Option<String>>,
        otherwise: &str,
    ) -> &mut Self {
        let charts: String = charts.into_iter().flatten().collect();
        if charts.is_empty() && !otherwise.is_empty() {
            return self.element("p", "absent", otherwise);
        }
        self.wrap("<div class=\"charts\">\n", Html(charts), "</div>\n")
    }

    /// A table whose first column names its rows. Without rows there is no table.
    pub fn table(
        &mut self,
        header: &[&str],
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> &mut Self {
        let cells = |tag: &str, cells: &mut dyn Iterator<Item = &str>| {
            let cells: String =
                cells.map(|cell| format!("<{tag}>{}</{tag}>", escape(cell))).collect();
            format!("<tr>{cells}</tr>\n")
        };
        let body = rows.into_iter().map(|row| cells("td", &mut row.iter().map(String::as_str)));
        let head = cells("th", &mut header.iter().copied());
        let before = format!("<div class=\"table\"><table>\n<thead>{head}</thead>\n");
        self.wrap(&before, Html(body.collect()), "</table></div>\n")
    }

    /// What `fill` writes, folded away under a summary.
    pub fn details(
        &mut self,
        summary: &str,
        fill: impl FnOnce(&mut Html) -> &mut Html,
    ) -> &mut Self {
        let mut inside = Html::default();
        fill(&mut inside);
        self.wrap(
            &format!("<details><summary>{}</summary>\n", escape(summary)),
            inside,
            "</details>\n",
        )
    }

    /// Names the tables that a section was drawn from.
    pub fn source(&mut self, files: &str) -> &mut Self {
        self.element("p", "source", &format!("From {files}."))
    }

    fn wrap(&mut self, before: &str, Html(inside): Html, after: &str) -> &mut Self {
        if inside.is_empty() { self } else { self.markup(before).markup(&inside).markup(after) }
    }
}

/// A whole page: its opening, a list of its sections, and the sections that hold anything.
pub fn page(title: &str, Html(opening): Html, sections: Vec<(&str, Html)>) -> Vec<u8> {
    let (mut links, mut body) = (String::new(), String::new());
    for (heading, Html(inside)) in sections.iter().filter(|(_, html)| !html.0.is_empty()) {
        let id = format!("section-{}", anchor(heading));
        let _ = writeln!(links, "<a href=\"#{id}\">{heading}</a>");
        let _ = write!(body, "<section id=\"{id}\">\n<h2>{heading}</h2>\n{inside}</section>\n");
    }
    let title = escape(title);
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n\
         <header>\n<h1>{title}</h1>\n{opening}</header>\n<nav>\n{links}</nav>\n{body}</body>\n</html>\n"
    )
    .into_bytes()
}
