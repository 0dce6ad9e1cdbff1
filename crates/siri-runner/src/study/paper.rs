//! The SIRI paper's study, and any choice of its tables and rows as one study.

use std::sync::LazyLock;

use crate::{Error, Registry, Study, Variant};

/// The name of the joint study.
pub const NAME: &str = "reproduce";
/// The tables that are simulations.
pub const SIMULATED: [u8; 6] = [1, 2, 3, 4, 5, 6];

/// Which rows of the tables to run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rows {
    /// SIRI's.
    Siri,
    /// Every printed row.
    All,
    /// These ids: each in the tables that print it or, if none does, in all of them.
    Listed(Vec<String>),
}

/// The whole of Tables 1 to 6, with their printed values.
pub fn study() -> &'static Study {
    static STUDY: LazyLock<Study> = LazyLock::new(|| {
        let study = Study::shipped("jiangliu2014", &Registry::built_in());
        study.expect("the shipped studies are tested")
    });
    &STUDY
}

/// Each chosen table that has any of the rows, as its own study.
pub fn tables(numbers: &[u8], rows: &Rows, registry: &Registry) -> Result<Vec<(u8, Study)>, Error> {
    let table = |&number: &u8| Ok((number, Study::shipped(&format!("table{number}"), registry)?));
    let mut tables = numbers.iter().map(table).collect::<Result<Vec<_>, Error>>()?;
    for (_, study) in &mut tables {
        study.methods.retain(|method| match rows {
            Rows::Siri => method.label.starts_with("siri"),
            Rows::All => true,
            Rows::Listed(ids) => ids.contains(&method.label),
        });
    }
    if let Rows::Listed(ids) = rows {
        for id in ids {
            if tables.iter().all(|(_, study)| study.method(id).is_err()) {
                let extra = Variant::registered(id, registry)?;
                tables.iter_mut().for_each(|(_, study)| study.methods.push(extra.clone()));
            }
        }
    }
    tables.retain(|(_, study)| !study.methods.is_empty());
    Ok(tables)
}

/// One study with every cell of the tables.
pub fn joint_study(tables: &[(u8, Study)]) -> Result<Study, Error> {
    let (_, first) =
        tables.first().ok_or_else(|| Error::Request("no table has any of these methods".into()))?;
    let mut joint =
        Study { name: NAME.into(), settings: Vec::new(), methods: Vec::new(), ..first.clone() };
    for (setting, method) in tables.iter().flat_map(|(_, study)| study.cells()) {
        if !joint.settings.contains(setting) {
            joint.settings.push(setting.clone());
        }
        let place = joint.methods.iter().take_while(|known| known.label != method.label).count();
        if place == joint.methods.len() {
            joint.methods.push(method.clone());
        }
        let labels = joint.methods[place].settings.get_or_insert_default();
        if !labels.contains(&setting.label) {
            labels.push(setting.label.clone());
        }
    }
    Ok(laid_out(Study { origin: study().origin.clone(), ..joint }))
}

/// The same study, with its report in the paper's tables.
pub(crate) fn laid_out(joint: Study) -> Study {
    Study { tables: study().tables.clone(), paper: study().paper.clone(), ..joint }
}
