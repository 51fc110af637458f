# The program's advice, which quotes YAML and commands, in R's terms.

# As gsub(), but `change` makes the replacements from the matched texts.
change_each <- function(texts, pattern, change) {
  places <- gregexpr(pattern, texts, perl = TRUE)
  regmatches(texts, places) <- lapply(regmatches(texts, places), change)
  texts
}

as_r_code <- function(yaml) {
  word <- '"[^"]*"|\\b[A-Za-z_][\\w.]*+(?:\\[[^]]*\\])?+(?!:)'
  yaml <- change_each(yaml, word, function(words) {
    known <- c(true = "TRUE", false = "FALSE", low = "low", high = "high")[words]
    ifelse(is.na(known), sprintf('"%s"', gsub('"', "", words)), known)
  })
  outside_quotes <- '"[^"]*"(*SKIP)(*FAIL)|'
  marks <- c(":(?=\\s)" = " =", "\\[" = "c(", "\\{" = "list(", "[]}]" = ")")
  for (mark in names(marks)) {
    yaml <- gsub(paste0(outside_quotes, mark), marks[[mark]], yaml, perl = TRUE)
  }
  yaml
}

# What a model said when it failed is left as it is.
reworded <- function(messages) {
  own <- sub("Traceback.*", "", messages)
  models <- substring(messages, nchar(own) + 1)
  own <- gsub("'([a-z_]+):'", "'\\1'", own)
  own <- gsub("--set\\s+simulator[.]OPTION=value", "'simulator: {constants: {NAME: value}}'", own)
  own <- gsub("--set\\s+(\\w+)=(\\w+)", "'\\1: \\2'", own)
  own <- gsub("--([a-z]+)\\s(regression|weights|filter)\\b", "'\\1: \\2'", own)
  own <- change_each(own, "'\\w+:\\s+[^']+'|\\{[a-z_]+:\\s[^{}]*\\}", function(found) {
    as_r_code(gsub("'", "", found))
  })
  own <- gsub("(?<![\\w-])--(?!set\\b)([a-z]+)", "'\\1'", own, perl = TRUE)
  own <- gsub("('?)winnow\\s+(run|project|decide|predict)\\b\\1", "\\2()", own, perl = TRUE)
  own <- gsub("('?)winnow\\s+check\\b\\1", "check_model()", own, perl = TRUE)
  own <- gsub("('?)winnow\\s+simulate\\b\\1", "run_points()", own, perl = TRUE)
  own <- gsub("run(\\s+the\\s+same\\s+)command", "make\\1call", own)
  paste0(gsub("(he\\s+same\\s+)command", "\\1call", own), models)
}
