//! Labs for the page: their parts, their marks, and the file to hand in.

use serde::Deserialize;
use serde_json::{Value, json};

use super::{Answer, markdown};
use crate::frontend::{NoFiles, lab_source, prepare_lab};
use crate::lab::{Examiner, Lab, SHIPPED, Section, as_number};

#[derive(Deserialize, PartialEq)]
pub struct LabFile {
    name: String,
    /// A shipped lab has none.
    text: Option<String>,
}

struct OpenLab {
    file: LabFile,
    lab: Lab,
    examiner: Examiner,
}

/// Each request names its lab, so that a new instance can answer it. The latest is kept ready.
#[derive(Default)]
pub struct Labs(Option<OpenLab>);

pub fn list() -> Value {
    let labs = SHIPPED
        .iter()
        .filter_map(|(name, text)| Lab::parse(name, text).ok());
    let summary =
        |lab: Lab| json!({"name": lab.name, "title": lab.title, "exercises": lab.exercises.len()});
    labs.map(summary).collect()
}

fn section(section: Section) -> Value {
    match section {
        Section::Prose(text) => json!({"kind": "prose", "events": markdown::events(text)}),
        Section::Given(text) => json!({"kind": "given", "text": text}),
        Section::Check(text) => json!({"kind": "check", "text": text}),
        Section::Exercise {
            name,
            points,
            question,
            template,
            hints,
            effects,
        } => {
            let hints: Vec<_> = hints.iter().map(|hint| markdown::events(hint)).collect();
            json!({
                "kind": "exercise",
                "name": name,
                "points": as_number(points),
                "question": question,
                "template": template.trim_end(),
                "hints": hints,
                "effects": effects,
            })
        }
    }
}

impl Labs {
    fn open(&mut self, file: LabFile) -> Result<&OpenLab, String> {
        let open = match self.0.take() {
            Some(open) if open.file == file => open,
            _ => {
                let text = match &file.text {
                    Some(text) => text.clone(),
                    None => lab_source(&file.name, &NoFiles)?,
                };
                let (lab, examiner) = prepare_lab(&file.name, &text)?;
                OpenLab {
                    file,
                    lab,
                    examiner,
                }
            }
        };
        Ok(self.0.insert(open))
    }

    pub fn page(&mut self, file: LabFile) -> Answer {
        let OpenLab { lab, .. } = self.open(file)?;
        let sections: Vec<_> = lab.sections().into_iter().map(section).collect();
        Ok(json!({"name": lab.name, "title": lab.title, "sections": sections}))
    }

    /// Marks the very file that `submission` gives, so the page and `moggi lab grade` agree.
    pub fn grade(&mut self, file: LabFile, answers: &[String], only: Option<usize>) -> Answer {
        let open = self.open(file)?;
        let text = open.lab.handout_with(answers, &open.file.name);
        let name = format!("{}.mog", open.lab.name);
        let report = open.examiner.grade(&open.lab, &text, &name, only);
        let marks = report.marks.iter().map(|mark| {
            json!({
                "name": mark.name,
                "score": as_number(mark.score),
                "points": as_number(mark.points),
                "isAnswered": mark.is_answered(),
                "remarks": mark.remarks,
            })
        });
        Ok(json!({"marks": marks.collect::<Vec<_>>(), "notices": report.notices}))
    }

    pub fn submission(&mut self, file: LabFile, answers: &[String]) -> Answer {
        let open = self.open(file)?;
        Ok(open.lab.handout_with(answers, &open.file.name).into())
    }
}
