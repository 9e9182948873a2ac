vim.api.nvim_create_user_command("NumpicEval", function(command)
  require("numpic.evaluate").run(command)
end, { nargs = "?", range = true, desc = "Evaluate an XPath expression, the selection, or what is under the cursor" })

vim.api.nvim_create_user_command("NumpicTry", function(command)
  require("numpic.evaluate").try(command.args)
end, { nargs = 1, desc = "Show what the formatting call under the cursor makes of a value" })

vim.api.nvim_create_user_command("NumpicPicture", function(command)
  require("numpic.picture").write(command.args)
end, { nargs = 1, desc = "Write the formatting call under the cursor from a value and its text" })

vim.api.nvim_create_user_command("NumpicInput", function(command)
  require("numpic.inputs").run(command)
end, { nargs = "?", bang = true, complete = "file", desc = "Choose the document that this file runs on" })

vim.api.nvim_create_user_command("NumpicSave", function()
  require("numpic.server").execute("numpic.saveInput")
end, { desc = "Save the input of this file to numpic.toml" })

vim.api.nvim_create_user_command("NumpicProbe", function(command)
  require("numpic.probe")[command.bang and "stop" or "start"]()
end, { bang = true, desc = "Look for a valid input on which a number goes wrong" })

vim.api.nvim_create_user_command("NumpicWitness", function()
  require("numpic.probe").choose()
end, { desc = "Open a witness of the latest probe" })
