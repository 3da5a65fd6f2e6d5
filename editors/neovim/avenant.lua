vim.filetype.add({ extension = { avn = "avenant" } })
vim.lsp.config("avenant", { cmd = { "avenant", "lsp" }, filetypes = { "avenant" }, root_markers = { "product.yaml" } })
vim.lsp.enable("avenant")

vim.api.nvim_create_autocmd("FileType", {
  pattern = "avenant",
  callback = function()
    vim.opt_local.commentstring = "// %s"
    vim.opt_local.comments = ":///,://"
  end,
})

-- The words are those of the TextMate grammar in editors/vscode.
local highlighting = [=[
  syntax keyword avenantBlock rule amendment entity enum
  syntax keyword avenantStatement test function table param column series needs use check result output
  syntax keyword avenantStatement set replace adjust given expect states until
  syntax keyword avenantKeyword if then else and or not in as where from for after initially finally otherwise between
  syntax keyword avenantKeyword at least most banded interpolated extended error warning of with over by on within
  syntax keyword avenantKeyword to up keeping optional under any change errors standard scenarios solvency
  syntax keyword avenantConstant true false original
  syntax keyword avenantClock step step_number elapsed deflator
  syntax keyword avenantUnit money number boolean text date EUR per year years month months
  syntax match avenantCall /\<\k\+\ze(/
  syntax match avenantNumber /\v<\d[0-9_]*(\.\d+)?([eE][-+]?\d+)?( ?(\%|bp>))?/
  syntax match avenantDate /\v<\d{4}-\d{2}-\d{2}>/
  syntax match avenantText /"[^"]*"/
  syntax match avenantComment "//.*$"
  syntax match avenantDescription "///.*$"
  highlight default link avenantBlock Structure
  highlight default link avenantStatement Statement
  highlight default link avenantKeyword Keyword
  highlight default link avenantConstant Constant
  highlight default link avenantClock Identifier
  highlight default link avenantUnit Type
  highlight default link avenantCall Function
  highlight default link avenantNumber Number
  highlight default link avenantDate Number
  highlight default link avenantText String
  highlight default link avenantComment Comment
  highlight default link avenantDescription SpecialComment
]=]

-- Neovim clears a buffer's syntax when it sets it, so this waits until that is done.
vim.api.nvim_create_autocmd("Syntax", {
  pattern = "avenant",
  callback = function(event)
    vim.schedule(function()
      if vim.api.nvim_buf_is_valid(event.buf) then
        vim.api.nvim_buf_call(event.buf, function() vim.cmd(highlighting) end)
      end
    end)
  end,
})
