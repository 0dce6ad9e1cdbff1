//! R's values as JSON and as columns, and back.

use savvy::{
    IntegerSexp, ListSexp, NotAvailableValue, NullSexp, OwnedListSexp, RealSexp, Result, Sexp,
    StringSexp, TypedSexp, savvy_err,
};
use serde_json::Value;
use siri_bindings::siri::ndarray::{ArrayView2, ShapeBuilder};
use siri_bindings::siri::table::Column;
use siri_bindings::{Frame, Predictors};

/// A named list is an object, any other list or a longer vector an array, and `NA` is null.
pub fn to_json(value: Sexp) -> Result<Value> {
    let mut items: Vec<Value> = match value.into_typed() {
        TypedSexp::Null(_) => return Ok(Value::Null),
        TypedSexp::List(list) if list.get_attrib("names")?.is_some() => {
            return list.iter().map(|(name, item)| Ok((name, to_json(item)?))).collect();
        }
        TypedSexp::List(list) => return list.values_iter().map(to_json).collect(),
        TypedSexp::Real(numbers) => {
            numbers.iter().map(|&number| whole_if_possible(number)).collect()
        }
        TypedSexp::Integer(numbers) => {
            numbers.iter().map(|&n| (!n.is_na()).then_some(n).into()).collect()
        }
        TypedSexp::Logical(flags) => {
            flags.as_slice_raw().iter().map(|&n| (!n.is_na()).then_some(n != 0).into()).collect()
        }
        TypedSexp::String(texts) => labels(&texts).into_iter().map(Value::from).collect(),
        _ => {
            return Err(savvy_err!(
                "arguments must be numbers, text, TRUE, FALSE or lists of them"
            ));
        }
    };
    Ok(if items.len() == 1 { items.remove(0) } else { items.into() })
}

/// R writes a count as a double.
fn whole_if_possible(number: f64) -> Value {
    if (number as i64) as f64 == number { (number as i64).into() } else { number.into() }
}

/// An array of numbers or of texts becomes a vector, and any other a list.
pub fn from_json(value: &Value) -> Result<Sexp> {
    let list = |named: bool, items: Vec<(&str, &Value)>| {
        let mut list = OwnedListSexp::new(items.len(), named)?;
        for (place, (name, item)) in items.into_iter().enumerate() {
            list.set_value(place, from_json(item)?)?;
            list.set_name(place, name)?;
        }
        list.into()
    };
    match value {
        Value::Null => Ok(NullSexp.into()),
        Value::Bool(flag) => (*flag).try_into(),
        Value::Number(number) => number.as_f64().unwrap_or(f64::NAN).try_into(),
        Value::String(text) => text.as_str().try_into(),
        Value::Object(fields) => list(true, fields.iter().map(|(k, v)| (k.as_str(), v)).collect()),
        Value::Array(items) => {
            let numbers: Option<Vec<f64>> = items.iter().map(Value::as_f64).collect();
            let texts: Option<Vec<&str>> = items.iter().map(Value::as_str).collect();
            match (numbers, texts) {
                (Some(numbers), None) => numbers.try_into(),
                (None, Some(texts)) => texts.try_into(),
                _ => list(false, items.iter().map(|item| ("", item)).collect()),
            }
        }
    }
}

fn labels(texts: &StringSexp) -> Vec<Option<String>> {
    texts.iter().map(|text| (!text.is_na()).then(|| text.to_owned())).collect()
}

/// One variable, whose numbers stay in R's memory.
pub enum Values {
    Numbers(RealSexp),
    Labels(StringSexp),
}

impl Values {
    pub fn new(column: Sexp) -> Result<Self> {
        match column.is_string() {
            true => column.try_into().map(Self::Labels),
            false => column.try_into().map(Self::Numbers),
        }
    }

    pub fn column(&self) -> Column<'_> {
        match self {
            Self::Numbers(numbers) => Column::Numbers(numbers.as_slice().into()),
            Self::Labels(texts) => Column::Labels(labels(texts)),
        }
    }
}

/// The list that the package's `as_table` makes: names, rows, and the cells.
pub struct Table {
    names: StringSexp,
    rows: usize,
    cells: Cells,
}

enum Cells {
    Matrix(RealSexp),
    /// Each column's start, and the row and the value of each entry.
    Sparse(IntegerSexp, IntegerSexp, RealSexp),
    Columns(Vec<Values>),
}

impl Table {
    pub fn new(list: ListSexp) -> Result<Self> {
        let part =
            |name: &str| list.get(name).ok_or_else(|| savvy_err!("the table lacks `{name}`"));
        let cells = match part("cells")?.into_typed() {
            TypedSexp::List(all) => {
                Cells::Columns(all.values_iter().map(Values::new).collect::<Result<_>>()?)
            }
            TypedSexp::Real(cells) => Cells::Matrix(cells),
            _ => Cells::Sparse(
                part("p")?.try_into()?,
                part("i")?.try_into()?,
                part("x")?.try_into()?,
            ),
        };
        let rows = i32::try_from(part("rows")?)?.try_into()?;
        Ok(Self { names: part("names")?.try_into()?, rows, cells })
    }

    pub fn frame(&self) -> Result<Frame<'_>> {
        let names: Vec<String> = self.names.iter().map(String::from).collect();
        let shape = (self.rows, names.len()).f();
        let predictors = match &self.cells {
            Cells::Matrix(x) => Predictors::Matrix(ArrayView2::from_shape(shape, x.as_slice())?),
            Cells::Sparse(starts, listed, values) => {
                let starts = Vec::from_iter(starts.iter().map(|&start| start as usize));
                Predictors::sparse(self.rows, &starts, listed.as_slice(), values.as_slice())
                    .map_err(|message| savvy_err!("{message}"))?
            }
            Cells::Columns(all) => Predictors::Columns(all.iter().map(Values::column).collect()),
        };
        Ok(Frame { names, rows: self.rows, predictors })
    }
}
