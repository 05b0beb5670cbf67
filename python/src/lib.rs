//! `kinsim._engine`: the calls of `kinsim::binding`, made without the GIL.

use pyo3::prelude::*;

#[pymodule]
mod _engine {
    use kinsim::binding::{self, Files, Packed};
    use pyo3::exceptions::PyValueError;
    use pyo3::prelude::*;
    use std::ffi::OsString;
    use std::path::PathBuf;
    use std::sync::Arc;
    use std::sync::atomic::Ordering::Relaxed;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const SOURCE: &str = env!("KINSIM_SOURCE");

    /// Releases the GIL for `work`, and raises its error as one of the package's exceptions.
    fn call<T: Send>(py: Python, work: impl FnOnce() -> kinsim::Result<T> + Send) -> PyResult<T> {
        py.detach(work).or_else(|error| {
            let arguments = (error.kind() == kinsim::ErrorKind::Input, error.problems());
            let errors = py.import("kinsim._errors")?;
            Err(PyErr::from_value(errors.call_method1("from_engine", arguments)?))
        })
    }

    #[pyfunction]
    fn main(py: Python, arguments: Vec<OsString>) -> u8 {
        py.detach(|| kinsim::main(arguments))
    }

    #[pyfunction]
    fn validate(
        py: Python,
        folder: PathBuf,
        against: Option<PathBuf>,
        margin: Option<f64>,
    ) -> PyResult<(String, String, Vec<u8>)> {
        call(py, || binding::validate(&folder, against.as_deref(), margin))
    }

    #[pyclass(frozen)]
    struct Watch(binding::Watch);

    #[pymethods]
    impl Watch {
        #[new]
        fn new() -> Self {
            Self(binding::Watch::default())
        }

        fn stop(&self) {
            self.0.stop.store(true, Relaxed);
        }

        fn done(&self) -> u64 {
            self.0.done.load(Relaxed)
        }

        fn warnings(&self) -> Vec<String> {
            self.0.warnings.lock().map(|warnings| warnings.clone()).unwrap_or_default()
        }
    }

    #[pyclass(frozen)]
    struct Projection(binding::Projection);

    #[pymethods]
    impl Projection {
        #[new]
        fn new(py: Python, request: &str, tables: Files) -> PyResult<Self> {
            call(py, || binding::Projection::new(request, tables)).map(Self)
        }

        fn warnings(&self) -> Vec<String> {
            self.0.warnings.clone()
        }

        fn write(&self, py: Python) -> PyResult<()> {
            call(py, || self.0.write())
        }
    }

    #[pyclass(frozen)]
    struct Study(Arc<binding::Study>);

    #[pymethods]
    impl Study {
        #[new]
        fn new(py: Python, request: &str, tables: Files) -> PyResult<Self> {
            call(py, || binding::Study::new(request, tables)).map(Arc::new).map(Self)
        }

        fn warnings(&self) -> Vec<String> {
            self.0.warnings.clone()
        }

        fn manifest(&self) -> Vec<u8> {
            self.0.manifest()
        }

        fn run(&self, py: Python, watch: &Watch) -> PyResult<()> {
            call(py, || self.0.run(&watch.0))
        }

        fn pack(&self) -> Packed {
            self.0.pack()
        }

        #[staticmethod]
        fn unpack(py: Python, packed: Packed) -> PyResult<Self> {
            call(py, || binding::Study::unpack(packed)).map(Arc::new).map(Self)
        }

        fn simulate(&self, py: Python, units: Vec<u64>) -> PyResult<(Vec<u8>, Files)> {
            call(py, || self.0.simulate(&units))
        }

        fn merge(&self, py: Python, tallies: Vec<Vec<u8>>) -> PyResult<Vec<u8>> {
            call(py, || self.0.merge(&tallies))
        }

        fn gather(&self, py: Python, watch: &Watch) -> PyResult<Option<Gathering>> {
            let opened = call(py, || binding::Gathering::open(self.0.clone(), &watch.0))?;
            Ok(opened.map(|gathering| Gathering(Some(gathering))))
        }
    }

    /// It locks its folder until it is finished or closed.
    #[pyclass]
    struct Gathering(Option<binding::Gathering>);

    fn closed() -> PyErr {
        PyValueError::new_err("the run's folder is closed")
    }

    #[pymethods]
    impl Gathering {
        fn left(&self) -> PyResult<Vec<u64>> {
            Ok(self.0.as_ref().ok_or_else(closed)?.left())
        }

        fn add(&mut self, py: Python, tally: &[u8], histories: Files) -> PyResult<()> {
            let gathering = self.0.as_mut().ok_or_else(closed)?;
            call(py, || gathering.add(tally, histories))
        }

        fn finish(&mut self, py: Python) -> PyResult<()> {
            let gathering = self.0.take().ok_or_else(closed)?;
            call(py, || gathering.finish())
        }

        fn close(&mut self) {
            self.0 = None;
        }
    }
}
