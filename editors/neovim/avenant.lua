vim.filetype.add({ extension = { avn = "avenant" } })
vim.lsp.config("avenant", { cmd = { "avenant", "lsp" }, filetypes = { "avenant" }, root_markers = { "product.yaml" } })
vim.lsp.enable("avenant")
