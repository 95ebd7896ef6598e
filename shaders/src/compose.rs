use crate::{Flag, Variant, link::link, source};

/// A directive that cannot be followed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{shader}.wgsl:{line}: {cause}")]
#[doc(hidden)]
pub struct ComposeError {
    shader: String,
    line: usize,
    cause: &'static str,
}

impl Variant {
    /// Plain WGSL, with all directives followed.
    pub fn compose(&self) -> Result<String, ComposeError> {
        let mut composer = Composer { variant: self, included: Vec::new(), wgsl: String::new() };
        composer.expand(self.name, &format!("#include {}", self.name))?;
        if self.custom.is_empty() {
            return Ok(composer.wgsl);
        }
        composer.expand(self.name, "#include constants")?;
        Ok(link(&self.custom, &composer.wgsl, self.hides_names))
    }

    /// `None` if any term names no flag, whatever the others say.
    fn holds(&self, condition: &str) -> Option<bool> {
        let is_true = |term: &str| match term.trim().strip_prefix('!') {
            Some(name) => Some(!self.flags.has(Flag::named(name)?)),
            None => Some(self.flags.has(Flag::named(term.trim())?)),
        };
        let all = |terms: &str| terms.split("&&").try_fold(true, |all, term| Some(all & is_true(term)?));
        condition.split("||").try_fold(false, |any, terms| Some(any | all(terms)?))
    }
}

struct Composer<'a> {
    variant: &'a Variant,
    included: Vec<String>,
    wgsl: String,
}

impl Composer<'_> {
    fn expand(&mut self, shader: &str, text: &str) -> Result<(), ComposeError> {
        let error = |line: usize, cause| ComposeError { shader: shader.to_owned(), line, cause };
        let mut conditions = Vec::new();
        for (line, number) in text.lines().zip(1..) {
            let kept = !conditions.contains(&false);
            match line.trim().split_once(' ').unwrap_or((line.trim(), "")) {
                ("#if", condition) => conditions.push(
                    self.variant.holds(condition).ok_or_else(|| error(number, "no flag has this name"))?,
                ),
                ("#else", "") => {
                    *conditions.last_mut().ok_or_else(|| error(number, "#else without #if"))? ^= true
                }
                ("#endif", "") => _ = conditions.pop().ok_or_else(|| error(number, "#endif without #if"))?,
                ("#include", name) if kept && !self.included.iter().any(|met| met == name) => {
                    let generated = (name == "generated").then_some(self.variant.generated.as_str());
                    let text = generated.or(source(name));
                    self.included.push(name.to_owned());
                    self.expand(name, text.ok_or_else(|| error(number, "no shader has this name"))?)?;
                }
                ("#include", _) => {}
                (word, _) if word.starts_with('#') => return Err(error(number, "unknown directive")),
                _ if kept => self.wgsl.extend([line, "\n"]),
                _ => {}
            }
        }
        if conditions.is_empty() { Ok(()) } else { Err(error(text.lines().count(), "#if without #endif")) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Flag::*, Flags, INCLUDES, PASSES};

    fn compose(text: &str, flags: &[Flag]) -> Result<String, ComposeError> {
        Variant {
            generated: text.into(),
            ..Variant::new("generated").flags(Flags::from_iter(flags.iter().copied()))
        }
        .compose()
    }

    #[test]
    fn conditions_nest_and_combine() {
        let text = "#if FOG && !FLAT || COPY\nx\n  #if COPY\nc\n  #else\nd\n  #endif\n#else\ny\n#endif";
        let results = [&[FOG][..], &[FOG, FLAT], &[FLAT, COPY]].map(|flags| compose(text, flags).unwrap());
        assert_eq!(results, ["x\nd\n", "y\n", "x\nc\n"]);
    }

    #[test]
    fn a_shader_is_included_once() {
        assert_eq!(compose("#include color\n#include color", &[]), Variant::new("color").compose());
    }

    #[test]
    fn the_shaders_test_every_flag_and_no_other_name() {
        let lines = INCLUDES.iter().chain(PASSES).flat_map(|(_, text)| text.lines());
        let terms = lines
            .filter_map(|line| line.trim().strip_prefix("#if "))
            .flat_map(|terms| terms.split([' ', '!']));
        let names = terms.filter(|term| !["", "&&", "||"].contains(term));
        let tested = Flags::from_iter(names.map(|name| Flag::named(name).expect(name)));
        assert_eq!(tested, Flag::ALL.iter().copied().collect());
    }

    #[test]
    fn mistakes_name_their_line() {
        for text in ["\n#endif", "\n#if FOG", "\n#if FOG && FGO\n#endif", "\n#include nothing", "\n#define A"]
        {
            assert!(compose(text, &[]).unwrap_err().to_string().starts_with("generated.wgsl:2: "), "{text}");
        }
    }
}
