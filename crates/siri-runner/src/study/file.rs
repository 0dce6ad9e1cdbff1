//! A study's text, and where the files that it names are.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use siri_scenarios::{STUDIES, STUDIES_OF_DATA};

use super::document::{Document, Section, folder_of};
use super::grid::{Point, points};
use super::limits::{MAX_BYTES, MAX_METHODS, MAX_SETTINGS};
use super::paths::{Folders, default_data_dir};
use super::setting::built_in_scenarios;
use super::template::{Template, method_section};
use super::{Setting, Study, Variant};
use crate::error::unknown;
use crate::{Error, Generator, Parameters, Registry};

/// A study file that is not yet resolved.
#[derive(Clone, Debug)]
pub struct StudyFile {
    text: String,
    path: PathBuf,
    data_dir: Option<PathBuf>,
    more_methods: Vec<Parameters>,
    is_shipped: bool,
}

/// What a study was read from, of which its results folder keeps a copy.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    pub folder: Option<PathBuf>,
    /// The name and the bytes of its own file, and of that of its published values.
    pub files: Vec<(String, Arc<[u8]>)>,
}

/// Two studies are the same however they were typed.
impl PartialEq for Origin {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl StudyFile {
    /// A study's text. Messages name `path`, and paths in the study are relative to it.
    pub fn new(text: impl Into<String>, path: &Path) -> Self {
        Self {
            text: text.into(),
            path: path.into(),
            data_dir: default_data_dir(),
            more_methods: Vec::new(),
            is_shipped: false,
        }
    }

    /// Reads a file in any common encoding.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let mut bytes = Vec::new();
        let read = std::fs::File::open(path)
            .and_then(|opened| opened.take(MAX_BYTES + 1).read_to_end(&mut bytes));
        if read.map_err(Error::io("read", path))? as u64 > MAX_BYTES {
            let problem = "a study file may have at most 4 MB; is this the right file?";
            return Err(Error::file(path, problem));
        }
        let text = siri_table::decode_text(&bytes);
        Ok(Self::new(text.map_err(|error| Error::file(path, error.to_string()))?, path))
    }

    /// One of the studies that the program carries.
    pub fn shipped(name: &str) -> Result<Self, Error> {
        match STUDIES.iter().chain(STUDIES_OF_DATA).find(|study| study.0 == name) {
            Some(&(_, text)) => {
                Ok(Self { is_shipped: true, ..Self::new(text, Path::new(&format!("{name}.toml"))) })
            }
            None => {
                let names = Self::shipped_subjects().map(|study| study.0);
                Err(Error::Request(unknown("shipped study", name, names)))
            }
        }
    }

    /// The shipped study that a path stands for, if there is no such file.
    pub fn shipped_at(path: &Path) -> Option<&'static str> {
        let name = path.to_str().map(|text| text.strip_suffix(".toml").unwrap_or(text));
        let mut shipped = Self::shipped_subjects().map(|study| study.0);
        shipped.find(|&shipped| Some(shipped) == name && !path.is_file())
    }

    /// A file or, failing that, the shipped study of that name.
    pub fn find(path: &Path) -> Result<Self, Error> {
        Self::shipped_at(path).map_or_else(|| Self::read(path), Self::shipped)
    }

    /// Whether a name means a study, and not a built-in scenario, whose id goes before any file.
    pub fn is_meant_by(name: &str) -> bool {
        built_in_scenarios().iter().all(|setting| setting.label != name)
            && (name.ends_with(".toml") || Path::new(name).exists() || Self::shipped(name).is_ok())
    }

    /// Each shipped study's name, and the first sentence of its opening comment.
    pub fn shipped_subjects() -> impl Iterator<Item = (&'static str, String)> {
        STUDIES.iter().chain(STUDIES_OF_DATA).map(|&(name, text)| {
            let comment: String = text.lines().map_while(|line| line.strip_prefix('#')).collect();
            let mut sentences = comment.split_inclusive('?').flat_map(|part| part.split(". "));
            (name, sentences.next().unwrap_or_default().trim().trim_end_matches('.').into())
        })
    }

    /// Where to look for a table that is not beside the file, in place of `SIRI_DATA_DIR`.
    #[must_use]
    pub fn with_data_dir(self, folder: Option<&Path>) -> Self {
        Self { data_dir: folder.map(PathBuf::from).or(self.data_dir), ..self }
    }

    /// Adds `[[method]]` sections, each given by its keys, after the file's own.
    #[must_use]
    pub fn with_methods(self, more_methods: Vec<Parameters>) -> Self {
        Self { more_methods, ..self }
    }

    /// The whole study.
    pub fn study(&self, registry: &Registry) -> Result<Study, Error> {
        let mut document = Document::parse(&self.text, &self.path)?;
        document.methods.extend(self.more_methods.iter().cloned().map(Section::new));
        let mut study = Study::resolve(&document, &self.path, &self.folders(), registry)?;
        let name = self.path.file_name().map_or("study.toml".into(), |name| name.to_string_lossy());
        study.origin.files.push((name.into(), self.text.as_bytes().into()));
        study.origin.folder = Some(folder_of(&self.path));
        Ok(study)
    }

    /// The study's seed, and the setting with this label, or else the first, with some keys
    /// changed. No other setting's table is read, and the file needs no methods.
    pub fn setting(
        &self,
        label: Option<&str>,
        changes: &Parameters,
    ) -> Result<(u64, Setting), Error> {
        let (document, path) = (Document::parse(&self.text, &self.path)?, &self.path);
        let study = Study::header(&document.top, path);
        let seed = study.map_err(|fault| document.top.locate(path, fault))?.seed;
        let mut points = points(&document.scenarios, path, (MAX_SETTINGS, "settings"))?;
        let label_of = |point: &Point| {
            let id = point.values.get("id").and_then(|id| id.as_str());
            point.label(
                point.name.as_deref().or(id).or(Generator::name_in(point)).unwrap_or_default(),
            )
        };
        let labels: Vec<String> = points.iter().map(|(_, point)| label_of(point)).collect();
        let Some(place) = labels.iter().position(|known| label.is_none_or(|label| known == label))
        else {
            return Err(match label {
                Some(label) => {
                    Error::Request(unknown("setting", label, labels.iter().map(String::as_str)))
                }
                None => Error::file(path, "it has no `[[scenario]]`; add one"),
            });
        };
        let (section, mut point) = points.swap_remove(place);
        point.values.extend(changes.clone());
        let setting = Setting::resolve(point, &self.folders());
        Ok((seed, setting.map_err(|fault| section.locate(path, fault))?))
    }

    /// What each setting is made from, in the study's order.
    pub(crate) fn templates(&self) -> Result<Vec<Template>, Error> {
        let (document, path) = (Document::parse(&self.text, &self.path)?, &self.path);
        let points = points(&document.scenarios, path, (MAX_SETTINGS, "settings"))?;
        let template = |(section, point): (&Section, Point)| {
            Template::new(point, self.folders()).map_err(|fault| section.locate(path, fault))
        };
        points.into_iter().map(template).collect()
    }

    /// One of the study's methods as a `[[method]]` of its own.
    pub(crate) fn method_section(
        &self,
        method: &Variant,
        study: &Study,
        registry: &Registry,
    ) -> Result<String, Error> {
        let mut sections = Document::parse(&self.text, &self.path)?.methods;
        sections.extend(self.more_methods.iter().cloned().map(Section::new));
        let is_it = |(_, point): &(_, Point)| {
            let resolved = Variant::resolve(point.clone(), &self.path, &study.settings, registry);
            resolved.is_ok_and(|resolved| resolved.label == method.label)
        };
        let found =
            points(&sections, &self.path, (MAX_METHODS, "methods"))?.into_iter().find(is_it);
        Ok(found.map(|(_, point)| method_section(point, method)).unwrap_or_default())
    }

    fn folders(&self) -> Folders {
        let data = self.data_dir.as_ref().and_then(|folder| std::path::absolute(folder).ok());
        Folders { study: folder_of(&self.path), data, is_shipped: self.is_shipped }
    }
}

impl Study {
    /// The names of the shipped studies that need no files. [`StudyFile`] lists the others too.
    pub fn shipped_names() -> impl Iterator<Item = &'static str> {
        STUDIES.iter().map(|study| study.0)
    }

    /// The name of each of those, and the first sentence of its opening comment.
    pub fn shipped_subjects() -> impl Iterator<Item = (&'static str, String)> {
        StudyFile::shipped_subjects().take(STUDIES.len())
    }

    /// Reads a study file in any common encoding.
    pub fn read(file: &Path, registry: &Registry) -> Result<Self, Error> {
        StudyFile::read(file)?.study(registry)
    }

    /// One of the studies that the program carries.
    pub fn shipped(name: &str, registry: &Registry) -> Result<Self, Error> {
        StudyFile::shipped(name)?.study(registry)
    }

    /// Reads a study's text. Messages name `file`, and paths in the study are relative to it.
    pub fn parse(text: &str, file: &Path, registry: &Registry) -> Result<Self, Error> {
        StudyFile::new(text, file).study(registry)
    }
}
