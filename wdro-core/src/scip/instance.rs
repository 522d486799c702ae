//! One SCIP instance: its lifetime and its parameters.
//!
//! Every unsafe block here passes the live instance, and strings that outlive the call.

use std::ffi::CString;

use russcip::{Model, ProblemCreated, ffi};

use super::call;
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
