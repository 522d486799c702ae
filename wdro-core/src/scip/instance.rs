//! One SCIP instance: its parameters, and its interruption.
//!
//! Every unsafe block here passes the live instance, and strings that outlive the call.

use std::ffi::CString;

use russcip::{Event, EventMask, Eventhdlr, Model, ProblemCreated, SCIPEventhdlr, Solving, ffi};

use super::call;
use crate::clock::Clock;
use crate::error::{Error, Fault, Mistake, Origin, Result};

/// A raw parameter, as the user gave it.
#[derive(Clone, Debug)]
pub(crate) struct Parameter {
    pub name: String,
    pub value: String,
    pub origin: Origin,
}

pub(super) struct Instance(Model<ProblemCreated>);

impl Instance {
    pub fn new() -> Result<Self> {
        let model = Model::try_new().map_err(|code| Error::solver(format!("SCIP failed to start: {code:?}")))?;
        Ok(Self(model.include_default_plugins().create_prob("wdro")))
    }

    pub fn raw(&self) -> *mut ffi::SCIP {
        self.0.inner()
    }

    pub fn stop_with(&mut self, clock: Clock) {
        self.0.include_eventhdlr("wdro-clock", "stops the solve on request", Box::new(Watch(clock)));
    }

    /// Sets one of our own choices.
    pub fn choose(&self, name: &str, value: impl ToString) -> Result<()> {
        self.set(name, &value.to_string()).map_err(Error::solver)
    }

    pub fn obey(&self, parameters: &[Parameter]) -> Result<()> {
        parameters.iter().try_for_each(|parameter| {
            let fault = |message| Fault::new(Mistake::Setting, message).at(parameter.origin);
            self.set(&parameter.name, &parameter.value).map_err(fault)
        })
    }

    /// Reads the value as the parameter's own type, and asks SCIP whether it is valid before setting it.
    fn set(&self, name: &str, value: &str) -> Result<(), String> {
        let (scip, unknown) = (self.raw(), || format!("SCIP has no parameter named {name:?}"));
        let c_name = CString::new(name).map_err(|_| unknown())?;
        let parameter = unsafe { ffi::SCIPgetParam(scip, c_name.as_ptr()) };
        if parameter.is_null() {
            return Err(unknown());
        }
        macro_rules! change {
            ($value:expr, $valid:ident, $change:ident) => {
                $value
                    .filter(|&value| unsafe { ffi::$valid(scip, parameter, value) } != 0)
                    .map(|value| unsafe { ffi::$change(scip, parameter, value) })
            };
        }
        let text = CString::new(value).ok();
        let code = match unsafe { ffi::SCIPparamGetType(parameter) } {
            ffi::SCIP_ParamType_SCIP_PARAMTYPE_BOOL => {
                change!(
                    value.to_lowercase().parse::<bool>().ok().map(u32::from),
                    SCIPisBoolParamValid,
                    SCIPchgBoolParam
                )
            }
            ffi::SCIP_ParamType_SCIP_PARAMTYPE_INT => change!(value.parse().ok(), SCIPisIntParamValid, SCIPchgIntParam),
            ffi::SCIP_ParamType_SCIP_PARAMTYPE_LONGINT => {
                change!(value.parse().ok(), SCIPisLongintParamValid, SCIPchgLongintParam)
            }
            ffi::SCIP_ParamType_SCIP_PARAMTYPE_REAL => {
                change!(value.parse().ok(), SCIPisRealParamValid, SCIPchgRealParam)
            }
            ffi::SCIP_ParamType_SCIP_PARAMTYPE_CHAR => {
                let letter = (value.len() == 1).then(|| value.as_bytes()[0] as std::ffi::c_char);
                change!(letter, SCIPisCharParamValid, SCIPchgCharParam)
            }
            _ => change!(text.as_ref().map(|text| text.as_ptr()), SCIPisStringParamValid, SCIPchgStringParam),
        };
        match code.map(call) {
            Some(Ok(())) => Ok(()),
            _ => Err(format!("{value:?} is not a value that SCIP's parameter {name:?} can take")),
        }
    }
}

impl Drop for Instance {
    /// russcip would release every variable and constraint once more, those that SCIP made for its indicators too.
    /// With the problem gone it only frees the instance.
    fn drop(&mut self) {
        unsafe { ffi::SCIPfreeProb(self.raw()) };
    }
}

/// Reports a bad parameter whether or not the solve will come to need SCIP's branch-and-cut.
pub(crate) fn check_parameters(parameters: &[Parameter]) -> Result<()> {
    if parameters.is_empty() { Ok(()) } else { Instance::new()?.obey(parameters) }
}

struct Watch(Clock);

impl Eventhdlr for Watch {
    fn get_type(&self) -> EventMask {
        EventMask::PRESOLVE_ROUND | EventMask::NODE_EVENT | EventMask::LP_EVENT | EventMask::ROW_ADDED_SEPA
    }

    fn execute(&mut self, model: Model<Solving>, _: SCIPEventhdlr, _: Event) {
        let scip = model.inner();
        // SCIP takes no interruption while it sets up the search, and another event soon follows.
        if self.0.is_cancelled() && unsafe { ffi::SCIPgetStage(scip) } != ffi::SCIP_Stage_SCIP_STAGE_INITSOLVE {
            unsafe { ffi::SCIPinterruptSolve(scip) };
        }
    }
}
