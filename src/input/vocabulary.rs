//! The words of tables in English, German, French and Spanish, in lower case and without accents.
//! Another language needs only more words here.

use super::words::has_phrase;

/// Words or phrases between spaces. A phrase has `_` between its words.
#[derive(Clone, Copy)]
pub(super) struct Words(&'static str);

impl Words {
    pub fn iter(self) -> impl Iterator<Item = &'static str> {
        self.0.split_ascii_whitespace()
    }

    pub fn has(self, word: &str) -> bool {
        self.0.as_bytes().split(|&byte| byte == b' ').any(|known| known == word.as_bytes())
    }

    /// The first of these that is among the words of a simplified `text`.
    pub fn found_in(self, text: &str) -> Option<&'static str> {
        self.iter().find(|phrase| has_phrase(text, phrase))
    }
}

pub(super) const MALE: Words = Words(
    "male males men boys mannlich mannliche maennlich manner maenner jungen homme hommes masculin \
     garcons hombre hombres varon varones masculino",
);
pub(super) const FEMALE: Words = Words(
    "female females women girls weiblich weibliche frauen madchen femme femmes feminin filles \
     mujer mujeres femenino",
);
pub(super) const BOTH_SEXES: Words = Words(
    "both_sexes total_gender total_sex sex_total all_persons beide_geschlechter les_deux_sexes \
     deux_sexes total_genre ambos_sexos",
);
pub(super) const TOTAL: Words = Words(
    "total totals tot all all_ages both sum grand_total subtotal t total_age insgesamt gesamt \
     zusammen summe ensemble tous tous_ages tous_les_ages todos todas_las_edades total_edades ambos",
);
/// Rows among the ages that describe the others.
pub(super) const SUMMARY: Words = Words(
    "median_age mean_age average_age durchschnittsalter medianalter age_median age_moyen \
     edad_media edad_mediana",
);

pub(super) const SINGLE: Words = Words(
    "single sin never_married nevermarried single_never_married ledig celibataire celibataires \
     soltero soltera solteros soltero_a",
);
pub(super) const MARRIED: Words = Words(
    "married mar currently_married now_married verheiratet marie maries mariee mariees marie_e \
     casado casada casados casado_a",
);
pub(super) const WIDOWED: Words = Words(
    "widowed wid widow widower widows widowers verwitwet veuf veufs veuve veuves viudo viuda \
     viudos viudo_a",
);
pub(super) const DIVORCED: Words = Words(
    "divorced div geschieden divorce_e divorcee divorcees divorciado divorciada divorciados \
     divorciado_a",
);

/// Words that say nothing of which ages are meant.
pub(super) const AGE_FILLER: Words = Words(
    "age ages aged year years yr yrs y old of from between alter im von jahr jahre jahren jahrige \
     jahriger jaehrige ans an de revolus ano anos edad and or und u oder et ou o &",
);
pub(super) const THROUGH: Words = Words("- to t bis a");
pub(super) const UNDER: Words =
    Words("< under less_than younger_than below lt unter moins menos menor menores");
/// After an age.
pub(super) const AND_OVER: Words =
    Words("+ over older above up more plus andover andolder mehr daruber mas");
/// Before an age.
pub(super) const AT_LEAST: Words = Words(">= ge ab at_least");
pub(super) const AND_UNDER: Words = Words("under younger less junger weniger moins menos");
/// Everyone older than the table's other ages.
pub(super) const REMAINING_AGES: Words = Words("y_open open_ended_age_class");
pub(super) const UNKNOWN_AGE: Words = Words(
    "unk unknown age_unknown not_stated unbekannt alter_unbekannt inconnu non_declare desconocida \
     no_consta no_especificado",
);

/// Words in the heading of a column of ages, of years, and of sexes.
pub(super) const AGE_HEADING: Words =
    Words("age ages agegrp alter altersjahre altersjahr altersgruppe altersgruppen edad edades");
pub(super) const YEAR_HEADING: Words =
    Words("year date time jahr stichtag zeit datum annee periode ano periodo fecha");
pub(super) const SEX_HEADING: Words = Words("sex gender geschlecht sexe genre sexo");
/// A year with one of these in its heading is not the year that the row is about.
pub(super) const OTHER_YEAR: Words = Words(
    "birth born cohort source release released update updated modified revision geburt \
     geburtsjahr naissance nacimiento",
);
pub(super) const COUNTRY_HEADING: Words = Words(
    "country geo location region_subregion_country_or_area major_area_region_country_or_area \
     country_or_area country_name geography pays pais land entity name area iso3 iso3_code \
     iso3_alpha_code country_code location_code locid locationid",
);
pub(super) const VALUE_HEADING: Words = Words("value obs_value wert valeur valor total");
/// Words that tie a sex or an age to the rest of a heading.
pub(super) const CONNECTING: Words = Words("- / of de d des der");
/// What programs call a column that has no heading.
pub(super) const NO_HEADING: Words = Words("v x col column var field unnamed spalte colonne");

pub(super) const PERSONS: Words = Words(
    "persons people number pop population anzahl personen bevolkerung bevolkerungsstand einwohner \
     nombre effectif personnes poblacion personas habitantes",
);
pub(super) const DEATHS: Words =
    Words("deaths death number_of_deaths gestorbene sterbefalle deces defunciones");
pub(super) const BIRTHS: Words =
    Words("births live_births number_of_births geburten lebendgeborene naissances nacimientos");
pub(super) const EXPOSURE: Words = Words("exposure exposures exposure_to_risk person_years");
/// Who is at risk, in a column beside the events.
pub(super) const AT_RISK: Words = Words(
    "population pop mid_year_population women females bevolkerung frauen femmes poblacion mujeres",
);
pub(super) const DEATH_RATE: Words =
    Words("death_rate mortality_rate sterberate sterbeziffer taux_de_mortalite tasa_de_mortalidad");
pub(super) const DEATH_PROBABILITY: Words = Words(
    "probability_of_dying probability_of_death death_probability sterbewahrscheinlichkeit \
     quotient_de_mortalite probabilite_de_deces probabilidad_de_muerte riesgo_de_muerte",
);
pub(super) const BIRTH_RATE: Words = Words(
    "birth_rate fertility_rate age_specific_fertility_rate geburtenziffer taux_de_fecondite \
     tasa_de_fecundidad",
);

/// Words before a power of ten that divides a rate, and words that multiply a count.
pub(super) const PER: Words = Words("per je pro pour por");
pub(super) const THOUSANDS: Words =
    Words("thousands 000s in_1000 in_1_000 tausend tsd milliers en_miles miles_de");
pub(super) const MILLIONS: Words = Words("millions millionen millones");

/// The start of each month's name, in order.
pub(super) const MONTHS: [Words; 12] = [
    Words("jan ene"),
    Words("feb fev"),
    Words("mar"),
    Words("apr avr abr"),
    Words("may mai"),
    Words("jun juin"),
    Words("jul juil"),
    Words("aug aou ago"),
    Words("sep"),
    Words("oct okt"),
    Words("nov"),
    Words("dec dez dic"),
];
pub(super) const DATE_FILLER: Words = Words("- / st th er de del am au as at of on t");
/// A title that dates a population to the middle or the end of its year.
pub(super) const NOT_JANUARY: Words = Words(
    "1_july july_1 30_june june_30 mid_year midyear 31_december december_31 31_dezember 31_12 \
     1_juillet 1er_juillet 31_decembre 1_de_julio 31_de_diciembre",
);
/// A line after which there are only notes.
pub(super) const NOTES_HEADING: Words =
    Words("footnotes notes symbol_legend fussnoten renvois notas special_value available_flags");
