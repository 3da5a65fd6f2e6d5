const { LanguageClient } = require("vscode-languageclient/node");

const client = new LanguageClient("avenant", { command: "avenant", args: ["lsp"] }, { documentSelector: ["avenant"] });

exports.activate = () => client.start();
exports.deactivate = () => client.stop();
