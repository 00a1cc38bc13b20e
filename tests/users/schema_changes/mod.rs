//! Random schemas are changed at random. A save under the old one must load to the values that a plain
//! model predicts, or fail on a field that the model says cannot be converted.
//!
//! The old behaviours have the random values as their defaults. Each new one has a twin whose defaults
//! are the prediction. `SYNCGEN_SEED=n` picks other schemas.

mod dice;
mod model;
mod text;

use crate::common::project::{Project, RUNTIME};
use dice::Dice;
use model::{Field, Fields, Name, Outcome};
use syncgen::Builder;

const OBJECTS: usize = 60;

#[derive(Clone)]
struct Member {
    label: Name,
    behaviour: Name,
    fields: Vec<Field>,
    /// `None` if it is new.
    saved: Option<Fields>,
}

impl Member {
    fn new(dice: &mut Dice) -> Self {
        Self { label: dice.name(), behaviour: dice.name(), fields: dice.fields(1, 2), saved: None }
    }

    fn change(dice: &mut Dice, member: &mut Self) {
        dice.rename(&mut member.label);
        dice.rename(&mut member.behaviour);
        dice.change_fields(&mut member.fields);
    }
}

fn declare(name: Name, members: &[Member], is_old: bool, schema: &mut String) {
    let mut labels = String::new();
    for Member { label, behaviour, fields, saved } in members {
        let body = text::body(fields, saved.as_ref().filter(|_| is_old), true, schema);
        *schema +=
            &format!("{}behaviour {} {body}\n", behaviour.former('T'), behaviour.spelled('T'));
        labels +=
            &format!("{}{}: {};", label.former('f'), label.spelled('f'), behaviour.spelled('T'));
    }
    *schema += &format!("{}object {} {{ {labels} }}\n", name.former('T'), name.spelled('T'));
}

/// Adds an object to both schemas, and returns the Rust that checks it.
fn case(dice: &mut Dice, [old, new]: &mut [String; 2]) -> String {
    let (mut name, mut members) = (dice.name(), vec![Member::new(dice), Member::new(dice)]);
    members.iter_mut().for_each(|member| member.saved = Some(dice.values(&member.fields)));
    declare(name, &members, true, old);
    let save = format!("&saved::<old::{}>()", name.spelled('T'));
    if dice.one_in(20) {
        return format!("loaded({save}, &[], &[{}]);", name.id);
    }

    let mut outcome = Outcome {
        dropped: members.iter().map(|member| member.label.id).collect(),
        ..Outcome::default()
    };
    dice.rename(&mut name);
    dice.change_parts(&mut members, Member::change, Member::new);
    declare(name, &members, false, new);
    let mut comparisons = String::new();
    for Member { label, behaviour, fields, saved } in &members {
        outcome.dropped.remove(&label.id);
        outcome.defaulted.extend(saved.is_none().then_some(label.id));
        let predicted = saved.as_ref().map(|saved| outcome.fields(saved, fields));
        let body = text::body(fields, predicted.as_ref(), true, &mut String::new());
        *new += &format!("behaviour Twin{} {body}\n", behaviour.id);
        for getter in fields.iter().map(|field| field.name.spelled('f')) {
            let (member, twin) = (label.spelled('f'), behaviour.id);
            comparisons += &format!(
                "assert_eq!(object.{member}.{getter}(), new::Twin{twin}::default().{getter}());\n"
            );
        }
    }
    let [defaulted, dropped, failing] =
        [outcome.defaulted, outcome.dropped, outcome.failing].map(Vec::from_iter);
    if !failing.is_empty() {
        return format!("refused({save}, &{failing:?});");
    }
    format!(
        "let server = loaded({save}, &{defaulted:?}, &{dropped:?});
        let object: &new::{} = server.get(NetId(1).into()).unwrap();\n{comparisons}",
        name.spelled('T')
    )
}

#[test]
#[ignore = "long: it runs Cargo"]
fn old_saves_load_as_the_model_predicts() {
    let seed = std::env::var("SYNCGEN_SEED").map_or(0, |seed| seed.parse().unwrap());
    let (mut dice, mut schemas) = (Dice::new(seed), [String::new(), String::new()]);
    let cases: String = (0..OBJECTS)
        .map(|_| format!("(|| {{ {} }})();\n", case(&mut dice, &mut schemas)))
        .collect();

    let project = Project::new("changes", "2024", RUNTIME);
    for (name, schema) in ["old", "new"].into_iter().zip(schemas) {
        let input = format!("{name}.sync");
        project.write(&input, schema);
        Builder::new()
            .input(project.path(&input))
            .output(project.path(&format!("src/{name}.rs")))
            .generate()
            .unwrap();
    }
    project.write(
        "src/main.rs",
        format!("mod new;\nmod old;\n{}\nfn main() {{ {cases} }}", include_str!("check.rs.in")),
    );
    let printed = project.cargo("run -q");
    let [loaded, refused] =
        ["it loaded", "it was refused"].map(|line| printed.matches(line).count());
    assert!(
        loaded + refused == OBJECTS && loaded > OBJECTS / 2 && refused > 0,
        "{loaded} and {refused}"
    );
}
