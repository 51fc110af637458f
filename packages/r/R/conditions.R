fail <- function(..., class = "winnow_input_error") {
  stop(errorCondition(paste0(...), class = c(class, "winnow_error")))
}

warn_each <- function(texts) {
  for (text in unique(unlist(texts))) {
    warning(warningCondition(reworded(text), class = "winnow_warning"))
  }
}
