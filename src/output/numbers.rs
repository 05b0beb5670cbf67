//! Numbers for people to read.

/// A count with commas between its thousands.
pub fn grouped(count: f64) -> String {
    let digits = format!("{:.0}", count.abs());
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    format!("{}{}", if count <= -0.5 { "-" } else { "" }, groups.join(","))
}
