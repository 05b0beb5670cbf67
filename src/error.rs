//! The one error type: what went wrong, where, and whose fault it is.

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
///
/// ```
/// let text = "extends = 'ssa-1997'\n[mortality]\nscale = -1\n";
/// let error = kinsim::Scenario::from_toml(text, &Default::default()).unwrap_err();
/// assert_eq!((error.line(), error.key()), (Some(3), Some("mortality.scale")));
/// ```
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    problems: Vec<String>,
    /// One for each problem.
    places: Vec<Place>,
}

/// Where a problem is, as far as that is known.
#[derive(Clone, Debug, Default)]
struct Place {
    file: Option<String>,
    line: Option<usize>,
    key: Option<String>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, problem: impl Into<String>) -> Self {
        Self { kind, problems: vec![problem.into()], places: vec![Place::default()] }
    }

    pub(crate) fn input(problem: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, problem)
    }

    /// Bad input in a file, which the `problem` names.
    pub(crate) fn in_file(file: impl fmt::Display, problem: impl Into<String>) -> Self {
        let place = Place { file: Some(file.to_string()), ..Place::default() };
        Self { places: vec![place], ..Self::input(problem) }
    }

    /// Bad input in a file as a whole.
    pub(crate) fn of_file(file: impl fmt::Display, cause: impl fmt::Display) -> Self {
        Self::in_file(&file, format!("{file}: {cause}"))
    }

    /// Bad input on a line of a file.
    pub(crate) fn at(file: impl fmt::Display, line: usize, cause: impl fmt::Display) -> Self {
        let mut error = Self::in_file(&file, format!("{file}, line {line}: {cause}"));
        error.places[0].line = Some(line);
        error
    }

    /// A failure to write `path`.
    pub(crate) fn writing(path: &Path, cause: impl Into<io::Error>) -> Self {
        let problem = format!("cannot write {}: {}", path.display(), cause.into());
        Self { kind: ErrorKind::Failure, ..Self::in_file(path.display(), problem) }
    }

    /// Joins several errors, so that all are reported in one go, each once. No errors is success.
    pub(crate) fn all(errors: impl IntoIterator<Item = Error>) -> Result<()> {
        let joined = errors.into_iter().reduce(|mut all, next| {
            for (problem, place) in next.problems.into_iter().zip(next.places) {
                if !all.problems.contains(&problem) {
                    all.problems.push(problem);
                    all.places.push(place);
                }
            }
            all
        });
        joined.map_or(Ok(()), Err)
    }

    /// Adds what the user can do about the last problem.
    pub(crate) fn with_advice(self, advice: impl fmt::Display) -> Self {
        self.with_ending(format!("; {advice}"))
    }

    /// Adds to the end of the last problem.
    pub(crate) fn with_ending(mut self, ending: impl fmt::Display) -> Self {
        if let Some(last) = self.problems.last_mut() {
            *last = format!("{last}{ending}");
        }
        self
    }

    /// Says which dotted key of a scenario the problems are about.
    pub(crate) fn with_key(mut self, key: &str) -> Self {
        self.places.iter_mut().for_each(|place| place.key = Some(key.into()));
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

    /// Each problem as an error of its own, with its own file, line and key.
    pub fn split(&self) -> impl Iterator<Item = Error> {
        self.problems.iter().zip(&self.places).map(|(problem, place)| Self {
            places: vec![place.clone()],
            ..Self::new(self.kind, problem)
        })
    }

    /// The file of the first problem, as its sentence names it.
    pub fn file(&self) -> Option<&str> {
        self.places.first()?.file.as_deref()
    }

    /// The line of the first problem in its file, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.places.first()?.line
    }

    /// The scenario key of the first problem, with its dots, such as `mortality.scale`.
    pub fn key(&self) -> Option<&str> {
        self.places.first()?.key.as_deref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.problems.join("\n"))
    }
}

impl std::error::Error for Error {}
