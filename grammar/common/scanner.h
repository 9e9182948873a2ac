// The tokens of XPath and XQuery that a regular expression can't give: nested comments, text in which white space
// and comments mean nothing, and the few places where the language looks ahead. The scanner keeps no state.
#ifndef NUMPIC_SCANNER_H_
#define NUMPIC_SCANNER_H_

#include "tree_sitter/parser.h"

enum TokenType {
    COMMENT,
    LONE_SLASH,
    CONSTRUCTOR_NAME,
    CAST_OCCURRENCE,
    TEMPLATE_TEXT,
    ERROR_SENTINEL,
    // XQuery only
    ELEMENT_TEXT,
    QUOT_TEXT,
    APOS_TEXT,
    STRING_CONSTRUCTOR_TEXT,
    CDATA,
};

static inline void advance(TSLexer *lexer) { lexer->advance(lexer, false); }

static inline bool eat(TSLexer *lexer, int32_t c) {
    if (lexer->lookahead != c) return false;
    advance(lexer);
    return true;
}

static inline bool found(TSLexer *lexer, enum TokenType type) {
    lexer->result_symbol = type;
    return true;
}

static inline bool one_of(int32_t c, const char *set) {
    for (; *set; set++) {
        if (c == *set) return true;
    }
    return false;
}

static inline bool is_space(int32_t c) { return c == ' ' || c == '\n' || c == '\t' || c == '\r'; }

static inline bool is_name_start(int32_t c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || (c >= 0xC0 && c != 0xD7 && c != 0xF7);
}

static inline bool is_digit(int32_t c) { return c >= '0' && c <= '9'; }

static bool eat_ncname(TSLexer *lexer) {
    if (!is_name_start(lexer->lookahead)) return false;
    while (is_name_start(lexer->lookahead) || is_digit(lexer->lookahead) || one_of(lexer->lookahead, "-.") ||
           lexer->lookahead == 0xB7) {
        advance(lexer);
    }
    return true;
}

static bool eat_qname(TSLexer *lexer) { return eat_ncname(lexer) && (!eat(lexer, ':') || eat_ncname(lexer)); }

// Reads from just after "(:" to the matching ":)".
static bool finish_comment(TSLexer *lexer) {
    uint32_t depth = 1;
    while (!lexer->eof(lexer)) {
        if (eat(lexer, '(')) {
            if (eat(lexer, ':')) depth++;
        } else if (eat(lexer, ':')) {
            if (eat(lexer, ')') && --depth == 0) return true;
        } else {
            advance(lexer);
        }
    }
    return false;
}

// The first character after white space and comments, or 0 at the end.
static int32_t next_significant(TSLexer *lexer) {
    for (;;) {
        while (is_space(lexer->lookahead)) advance(lexer);
        if (!eat(lexer, '(')) return lexer->lookahead;
        if (!eat(lexer, ':') || !finish_comment(lexer)) return '(';
    }
}

// Whether the "<" ahead opens a direct constructor rather than a comparison.
static bool at_constructor(TSLexer *lexer) {
    advance(lexer);
    if (one_of(lexer->lookahead, "!?")) return true;
    if (!eat_qname(lexer)) return false;
    while (is_space(lexer->lookahead)) advance(lexer);
    if (eat(lexer, '/')) return lexer->lookahead == '>';
    if (lexer->lookahead == '>') return true;
    return eat_qname(lexer) && next_significant(lexer) == '=';
}

// The leading-lone-slash constraint: "/" stands alone only if what follows can't start a step.
static bool scan_lone_slash(TSLexer *lexer, bool xquery) {
    advance(lexer);
    lexer->mark_end(lexer);
    if (lexer->lookahead == '/') return false;
    int32_t next = next_significant(lexer);
    if (is_name_start(next) || is_digit(next) || one_of(next, "*@.$('\"[?%`{#")) return false;
    if (xquery && next == '<' && at_constructor(lexer)) return false;
    return found(lexer, LONE_SLASH);
}

// The name in `element div {…}`. Without the brace, `element` is a name and `div` an operator.
static bool scan_constructor_name(TSLexer *lexer) {
    if (eat(lexer, 'Q')) {
        if (eat(lexer, '{')) {
            while (!eat(lexer, '}')) {
                if (lexer->eof(lexer) || lexer->lookahead == '{') return false;
                advance(lexer);
            }
            if (!eat_qname(lexer)) return false;
        } else {
            while (is_digit(lexer->lookahead) || one_of(lexer->lookahead, "-.")) advance(lexer);
            eat_ncname(lexer);
            if (eat(lexer, ':') && !eat_ncname(lexer)) return false;
        }
    } else if (!eat_qname(lexer)) {
        return false;
    }
    lexer->mark_end(lexer);
    return next_significant(lexer) == '{' && found(lexer, CONSTRUCTOR_NAME);
}

// After `cast as T`, "*" and "+" are operators unless no operand follows.
static bool scan_cast_occurrence(TSLexer *lexer) {
    advance(lexer);
    lexer->mark_end(lexer);
    int32_t next = next_significant(lexer);
    return (next == 0 || one_of(next, ")]},;=")) && found(lexer, CAST_OCCURRENCE);
}

// Text up to one of `stops`, or up to one of `escaped` that is not doubled.
static bool scan_text(TSLexer *lexer, enum TokenType type, const char *stops, const char *escaped) {
    bool any = false;
    for (;; any = true) {
        lexer->mark_end(lexer);
        int32_t c = lexer->lookahead;
        if (lexer->eof(lexer) || one_of(c, stops)) break;
        advance(lexer);
        if (one_of(c, escaped) && !eat(lexer, c)) break;
    }
    return any && found(lexer, type);
}

static bool scan_string_constructor_text(TSLexer *lexer) {
    bool any = false;
    for (;; any = true) {
        lexer->mark_end(lexer);
        if (lexer->eof(lexer)) break;
        if (eat(lexer, '`')) {
            if (lexer->lookahead == '{') break;
        } else if (eat(lexer, ']')) {
            if (lexer->lookahead != '`') continue;
            // In "]`{" the text takes the bracket, so it needs a token of its own.
            if (any) break;
            lexer->mark_end(lexer);
            advance(lexer);
            return lexer->lookahead != '`' && found(lexer, STRING_CONSTRUCTOR_TEXT);
        } else {
            advance(lexer);
        }
    }
    return any && found(lexer, STRING_CONSTRUCTOR_TEXT);
}

static bool scan_cdata(TSLexer *lexer) {
    for (const char *opening = "<![CDATA["; *opening; opening++) {
        if (!eat(lexer, *opening)) return false;
    }
    for (uint32_t brackets = 0; !lexer->eof(lexer);) {
        int32_t c = lexer->lookahead;
        advance(lexer);
        if (c == '>' && brackets >= 2) return found(lexer, CDATA);
        brackets = c == ']' ? brackets + 1 : 0;
    }
    return false;
}

static bool scan(TSLexer *lexer, const bool *valid, bool xquery) {
    // While the parser recovers from an error, every token counts as valid.
    bool parsing = !valid[ERROR_SENTINEL];
    if (parsing && valid[TEMPLATE_TEXT]) return scan_text(lexer, TEMPLATE_TEXT, "", "{}`");
    if (parsing && xquery) {
        if (valid[ELEMENT_TEXT]) {
            return lexer->lookahead == '<' ? scan_cdata(lexer) : scan_text(lexer, ELEMENT_TEXT, "<", "{}");
        }
        if (valid[QUOT_TEXT]) return scan_text(lexer, QUOT_TEXT, "<", "{}\"");
        if (valid[APOS_TEXT]) return scan_text(lexer, APOS_TEXT, "<", "{}'");
        if (valid[STRING_CONSTRUCTOR_TEXT]) return scan_string_constructor_text(lexer);
    }

    while (is_space(lexer->lookahead)) lexer->advance(lexer, true);
    if (eat(lexer, '(')) return eat(lexer, ':') && finish_comment(lexer) && found(lexer, COMMENT);
    if (!parsing) return false;
    if (valid[LONE_SLASH] && lexer->lookahead == '/') return scan_lone_slash(lexer, xquery);
    if (valid[CAST_OCCURRENCE] && one_of(lexer->lookahead, "*+")) return scan_cast_occurrence(lexer);
    return valid[CONSTRUCTOR_NAME] && scan_constructor_name(lexer);
}

#define DEFINE_SCANNER(language, xquery)                                                                        \
    void *tree_sitter_##language##_external_scanner_create(void) { return NULL; }                               \
    void tree_sitter_##language##_external_scanner_destroy(void *payload) { (void)payload; }                    \
    unsigned tree_sitter_##language##_external_scanner_serialize(void *payload, char *buffer) {                 \
        (void)payload, (void)buffer;                                                                            \
        return 0;                                                                                               \
    }                                                                                                           \
    void tree_sitter_##language##_external_scanner_deserialize(void *payload, const char *buffer, unsigned n) { \
        (void)payload, (void)buffer, (void)n;                                                                   \
    }                                                                                                           \
    bool tree_sitter_##language##_external_scanner_scan(void *payload, TSLexer *lexer, const bool *valid) {     \
        (void)payload;                                                                                          \
        return scan(lexer, valid, xquery);                                                                      \
    }

#endif
