//! The terms of SHACL, by local name.

use crate::support::error::nearest;
use oxrdf::NamedNode;

pub(super) const SH: &str = "http://www.w3.org/ns/shacl#";
pub(super) const OWL_IMPORTS: &str = "http://www.w3.org/2002/07/owl#imports";
pub(super) const OWL_CLASS: &str = "http://www.w3.org/2002/07/owl#Class";
pub(super) const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

pub(super) const XSD_DATATYPES: &str = "string boolean decimal integer double float date time dateTime dateTimeStamp \
    gYear gMonth gDay gYearMonth gMonthDay duration yearMonthDuration dayTimeDuration byte short int long \
    unsignedByte unsignedShort unsignedInt unsignedLong positiveInteger nonNegativeInteger negativeInteger \
    nonPositiveInteger hexBinary base64Binary anyURI language normalizedString token NMTOKEN NMTOKENS Name NCName \
    QName NOTATION ID IDREF IDREFS ENTITY ENTITIES anyType anySimpleType anyAtomicType";

pub(super) fn sh(name: &str) -> NamedNode {
    NamedNode::new_unchecked(format!("{SH}{name}"))
}

/// The constraint component of a parameter, or of its name in capitals.
pub(super) fn component(parameter: &str) -> NamedNode {
    let (first, rest) = parameter.split_at(1);
    sh(&format!("{}{rest}ConstraintComponent", first.to_uppercase()))
}

/// The parameters that give their name to a constraint component.
const COMPONENTS: &str = "class datatype nodeKind minCount maxCount minExclusive minInclusive maxExclusive \
    maxInclusive minLength maxLength pattern languageIn uniqueLang equals disjoint lessThan lessThanOrEquals not and \
    or xone node property qualifiedMinCount qualifiedMaxCount closed hasValue in";

const OTHER_PARAMETERS: &str = "flags qualifiedValueShape qualifiedValueShapesDisjoint ignoredProperties sparql";

pub(super) const TARGETS: [&str; 5] = ["targetNode", "targetClass", "targetSubjectsOf", "targetObjectsOf", "target"];

pub(super) const PATH_OPERATORS: [&str; 5] =
    ["alternativePath", "inversePath", "zeroOrMorePath", "oneOrMorePath", "zeroOrOnePath"];

/// With those of the notes on advanced features and on JavaScript.
const OTHER_TERMS: &str = "path deactivated severity message name description order group defaultValue Shape \
    NodeShape PropertyShape PropertyGroup NodeKind BlankNode IRI Literal BlankNodeOrIRI BlankNodeOrLiteral \
    IRIOrLiteral Severity Info Warning Violation ValidationReport ValidationResult AbstractResult conforms result \
    shapesGraphWellFormed detail focusNode resultMessage resultPath resultSeverity sourceConstraint sourceShape \
    sourceConstraintComponent value shapesGraph suggestedShapesGraph entailment Parameterizable parameter Parameter \
    optional labelTemplate ConstraintComponent validator nodeValidator propertyValidator Validator \
    SPARQLAskValidator SPARQLSelectValidator SPARQLExecutable SPARQLAskExecutable SPARQLSelectExecutable \
    SPARQLConstructExecutable SPARQLUpdateExecutable ask select construct update prefixes declare PrefixDeclaration \
    prefix namespace SPARQLConstraint SPARQLConstraintComponent Target TargetType SPARQLTarget SPARQLTargetType \
    Function returnType SPARQLFunction resultAnnotation ResultAnnotation annotationProperty annotationValue \
    annotationVarName this filterShape nodes intersection union expression ExpressionConstraintComponent Rule Rules \
    rule condition TripleRule subject predicate object SPARQLRule js jsFunctionName jsLibrary jsLibraryURL \
    JSExecutable JSTarget JSTargetType JSConstraint JSConstraintComponent JSFunction JSLibrary JSRule JSValidator \
    if then else exists count distinct minus";

/// The predicates that make their subject a shape.
pub(super) fn defining() -> impl Iterator<Item = &'static str> + Clone {
    COMPONENTS.split(' ').chain(OTHER_PARAMETERS.split(' ')).chain(TARGETS)
}

/// Every term but the core constraint components.
fn terms() -> impl Iterator<Item = &'static str> + Clone {
    defining().chain(PATH_OPERATORS).chain(OTHER_TERMS.split(' '))
}

/// The vocabulary also has the declarations of parameters, such as `sh:ClassConstraintComponent-class`.
pub(super) fn is_known(name: &str) -> bool {
    let name = name.split_once('-').filter(|(head, _)| head.contains("Constraint")).map_or(name, |(head, _)| head);
    name.is_empty()
        || terms().any(|term| term == name)
        || COMPONENTS.split(' ').any(|known| component(known) == sh(name))
}

/// The term that an unknown one was likely meant as. Some are left over from drafts of the standard.
/// Properties start in lower case, and classes and individuals in upper case.
pub(super) fn meant_by(name: &str, is_property: bool) -> Option<&'static str> {
    match name {
        "shape" | "valueShape" => Some("node"),
        "scopeClass" => Some("targetClass"),
        "scopeNode" => Some("targetNode"),
        "Warn" => Some("Warning"),
        "Error" => Some("Violation"),
        _ => nearest(name, terms().filter(|term| term.starts_with(char::is_lowercase) == is_property))
            .or_else(|| nearest(name, terms())),
    }
}
