# Makes runs until told to stop: Rscript worker.R MODEL FOLDER REQUESTS REPLIES
# Stored studies name this file by its path. Nothing here is global, as the model's variables are.
local({
  script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)[1])
  beside <- dirname(dirname(gsub("~+~", " ", script, fixed = TRUE)))
  package <- loadNamespace("winnow", lib.loc = c(beside, .libPaths()))
  do.call(package$work, as.list(commandArgs(TRUE)))
})
