//! The keys of simulated scenarios.

use siri_datagen::ResponseKind;
use siri_runner::{Parameters, Study, StudyFile};

use crate::support::{parse, registry};

const SPARSE: &str = r#"
    method = [{ id = "sis" }]
    [[scenario]]
    name = "sparse"
    n = 50
    p = 40
    constants = { s = 10, amplitude = 1 }
    random = { b = "amplitude * sign(rnorm())" }
    formula = "sum(j, 1, s, b[j] * x[j])"
    support = "random"
    snr = 2
    test_n = 7
"#;

#[test]
fn vary_sets_constants_by_a_product_or_by_a_list_of_tables() {
    for (vary, expected) in [
        (
            "{ snr = [0.5, 2], s = [5, 8] }",
            &[("snr=0.5 s=5", 10.0), ("snr=0.5 s=8", 16.0), ("snr=2 s=5", 2.5), ("snr=2 s=8", 4.0)]
                [..],
        ),
        ("[{ s = 4, amplitude = 3 }, { snr = 1 }]", &[("s=4 amplitude=3", 18.0), ("snr=1", 10.0)]),
    ] {
        let study = parse(&format!("{SPARSE}vary = {vary}")).unwrap();
        assert_eq!(study.settings.len(), expected.len());
        for (setting, (label, noise)) in study.settings.iter().zip(expected) {
            let sample = setting.generator().unwrap().draw(1, 1).unwrap();
            assert_eq!(setting.label, format!("sparse {label}"));
            assert_eq!((sample.noise_variance, sample.test.unwrap().y.len()), (Some(*noise), 7));
        }
        let stored: Study = serde_json::from_value(serde_json::json!(study)).unwrap();
        assert_eq!(stored, study);
    }
}

#[test]
fn a_bernoulli_response_is_classes_unless_the_study_says_otherwise() {
    let kind = |keys: &str| {
        let study = parse(&format!("method = [{{ id = 'sis' }}]\n[[scenario]]\nid = 2.3\n{keys}"));
        study.unwrap().settings[0].definition.response
    };
    assert_eq!(kind("formula = 'rbern(logistic(x1))'"), ResponseKind::Classes);
    assert_eq!(kind("formula = 'rbern(0.5) + x1'"), ResponseKind::Numeric);
    assert_eq!(kind("formula = 'rbern(0.5)'\nresponse = 'numeric'"), ResponseKind::Numeric);
}

#[test]
fn a_fault_in_a_new_key_names_its_line_and_its_cure() {
    for (line, cure) in [
        ("vary = { t = [1, 2] }", "must be in `constants`"),
        ("vary = { s = [2.5] }", "whole number"),
        ("vary = { s = [41] }", "raise `p`"),
        ("vary = [1, 2]", "a list of tables"),
        ("frequency = [0.1]", "a range such as"),
        ("folds = 5", "needs `data`"),
        ("metrics = ['f1']", "above the first"),
        ("covariance = 'absent.csv'", "there is no absent.csv"),
        ("screen_size = 0", "at least 1"),
    ] {
        let message = parse(&format!("{SPARSE}{line}")).unwrap_err().to_string();
        assert!(message.contains(cure) && message.contains(", line "), "{line}: {message}");
    }
    let message = parse(&format!("metrics = ['powr']\n{SPARSE}")).unwrap_err().to_string();
    assert!(message.contains("line 1") && message.contains("did you mean `power`"), "{message}");
}

#[test]
fn a_covariance_is_read_as_r_or_numpy_saves_it_and_an_edit_is_noticed() {
    let folder = tempfile::tempdir().unwrap();
    let save = |text: &str| std::fs::write(folder.path().join("sigma.csv"), text).unwrap();
    let text = "method = [{ id = 'sis' }]\n[[scenario]]\nname = 'a'\nformula = 'x1 + x2'\nn = 9\n\
                snr = 1\ncovariance = 'sigma.csv'";
    let read = || Study::parse(text, &folder.path().join("study.toml"), &registry());
    for saved in [
        "4,1\n1,2\n",
        "\"\",\"V1\",\"V2\"\n\"1\",4,1\n\"2\",1,2\n",
        "4.0e+00 1.0e+00\n1.0e+00 2.0e+00\n",
    ] {
        save(saved);
        let sample = read().unwrap().settings[0].generator().unwrap().draw(1, 1).unwrap();
        assert!((sample.noise_variance.unwrap() - 8.0).abs() < 1e-12, "{saved}");
    }
    let study = read().unwrap();
    save("4,0\n0,2\n");
    assert!(study.settings[0].generator().unwrap_err().to_string().contains("has changed"));
    save("1,2\n2,1\n");
    assert!(read().unwrap_err().to_string().contains("not positive definite"));
}

#[test]
fn one_setting_is_had_without_methods_or_the_other_settings_files() {
    let text = "seed = 9\nscenario = [{ name = 'a', data = 'absent.csv' }, \
                { id = 2.3, constants = { k = 1 }, vary = { n = [20, 30] } }]";
    let changes = Parameters::from_iter([("k".into(), 5.into())]);
    let file = StudyFile::new(text, "s.toml".as_ref());
    let (seed, setting) = file.setting(Some("2.3 n=30"), &changes).unwrap();
    assert_eq!((seed, setting.definition.n, setting.definition.constants["k"]), (9, 30, 5.0));
    assert!(file.setting(Some("2.3"), &changes).unwrap_err().to_string().contains("2.3 n=20"));
}
