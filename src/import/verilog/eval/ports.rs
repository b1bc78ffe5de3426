//! Gives each port of a module its range, or the reason that it cannot be wrapped.

use std::collections::HashMap;
use std::rc::Rc;

use itertools::Itertools;

use super::{Evaluated, Evaluator, Layout};
use crate::diagnostic::{Diagnostic, Result};
use crate::import::verilog::syntax::{
    Base, Declaration, Item, Port, Scope, Unit, bad_name, unsupported_port,
};
use crate::import::verilog::value::Value;
use crate::import::verilog::{HeaderPort, limits};
use crate::verilog::{Ident, ParameterValue};

pub(in crate::import::verilog) fn ports(
    unit: &Unit,
    module: &Scope,
    parameters: &[(Ident, ParameterValue)],
) -> Result<Vec<HeaderPort>> {
    let (mut overrides, mut errors) = (HashMap::new(), module.faults.clone());
    for (name, value) in parameters {
        let name = name.as_str();
        if !module.settable.iter().any(|settable| settable == name) {
            let message = format!("the module has no parameter `{name}` that can be set");
            let known = module.settable.iter().map(String::as_str);
            errors.push(Diagnostic::error("unknown_parameter", message).suggest(name, known));
        } else if let Some(Item::Parameter(declaration)) = module.items.get(name) {
            overrides.insert(std::ptr::from_ref(declaration), Value::of_parameter(value));
        }
    }
    let mut evaluator = Evaluator {
        unit,
        scope: module,
        variables: Vec::new(),
        overrides,
        layouts: HashMap::new(),
        values: HashMap::new(),
        steps_left: limits::STEPS + limits::STEPS_PER_PORT * module.ports.len() as u64,
        depth: 0,
    };
    let mut ports = Vec::new();
    for port in module.ports.values() {
        match evaluator.port(port) {
            Ok(port) => ports.push(port),
            Err(error) => errors.push(error),
        }
        if evaluator.steps_left == 0 {
            break;
        }
    }
    if errors.is_empty() {
        return Ok(ports);
    }
    // One bad parameter fails every port that uses it.
    let place = |error: &Diagnostic| error.location.as_ref().map(|at| at.span.clone());
    let distinct = errors.into_iter().unique_by(|error| (error.message.clone(), place(error)));
    Err(distinct.collect_vec().into())
}

impl<'a> Evaluator<'a> {
    fn port(&mut self, port: &'a Port) -> Evaluated<HeaderPort> {
        let (at, text) = (&port.name, port.name.name());
        let name = Ident::new(text).ok_or_else(|| bad_name("port", at))?;
        let (mut range, mut signed) = (None, false);
        for declaration in &port.declarations {
            let layout = self.port_layout(port, declaration)?;
            if let (Some(first), Some(second)) = (range, layout.range())
                && first != second
            {
                let message = format!("port `{text}` is declared as {first} and as {second}");
                let conflict = declaration.name.error("duplicate_port", message);
                return Err(conflict.help("give both declarations the same range"));
            }
            range = range.or(layout.range());
            signed |= layout.shape.signed;
        }
        let direction = port.direction.ok_or_else(|| {
            at.error("no_direction", format!("port `{text}` has no direction"))
                .help("declare it as `input`, `output` or `inout`")
        })?;
        Ok(HeaderPort { name, direction, range, signed, location: at.location() })
    }

    fn port_layout(&mut self, port: &Port, declaration: &'a Declaration) -> Evaluated<Rc<Layout>> {
        if let Base::Named(name) = &declaration.data_type.base
            && port.inherits_direction
            && name.package.is_none()
            && self.item(name).is_err_and(|error| error.code == "unknown_name")
        {
            let what = format!("an interface, or of the unknown type `{}`", name.token.name());
            return Err(unsupported_port(&port.name, &what));
        }
        if !declaration.unpacked.is_empty() {
            return Err(unsupported_port(&port.name, "an unpacked array"));
        }
        let layout = match declaration.data_type.base {
            Base::Real => return Err(unsupported_port(&port.name, "a real")),
            Base::String => return Err(unsupported_port(&port.name, "a string")),
            _ => self.layout(&declaration.data_type)?,
        };
        if layout.is_unpacked {
            return Err(unsupported_port(&port.name, "an unpacked array or struct"));
        }
        Ok(layout)
    }
}
