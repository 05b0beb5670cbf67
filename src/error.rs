//! The one error type: what went wrong, and whose fault it is.

use std::{fmt, io, path::Path};

/// The result of anything in kinsim that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// The broad cause of an [`Error`], which decides the exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Bad input or usage.
    Input,
    /// The user stopped the run.
    Interrupted,
    /// Anything else, such as a full disk.
    Failure,
}

/// One or more problems, each naming its file, place and cause.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    problems: Vec<String>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, problem: impl Into<String>) -> Self {
        Self { kind, problems: vec![problem.into()] }
    }

    pub(crate) fn input(problem: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, problem)
    }

    /// Bad input on a line of a file.
    pub(crate) fn at(file: impl fmt::Display, line: usize, cause: impl fmt::Display) -> Self {
        Self::input(format!("{file}, line {line}: {cause}"))
    }

    /// A failure to write `path`.
    pub(crate) fn writing(path: &Path, cause: impl Into<io::Error>) -> Self {
        Self::new(ErrorKind::Failure, format!("cannot write {}: {}", path.display(), cause.into()))
    }

    /// Joins several errors, so that all are reported in one go, each once. No errors is success.
    pub(crate) fn all(errors: impl IntoIterator<Item = Error>) -> Result<()> {
        let joined = errors.into_iter().reduce(|mut all, next| {
            for problem in next.problems {
                if !all.problems.contains(&problem) {
                    all.problems.push(problem);
                }
            }
            all
        });
        joined.map_or(Ok(()), Err)
    }

    /// Adds what the user can do about the last problem.
    pub(crate) fn with_advice(mut self, advice: impl fmt::Display) -> Self {
        if let Some(last) = self.problems.last_mut() {
            *last = format!("{last}; {advice}");
        }
        self
    }

    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Each problem as a sentence for the user.
    pub fn problems(&self) -> &[String] {
        &self.problems
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.problems.join("\n"))
    }
}

impl std::error::Error for Error {}
