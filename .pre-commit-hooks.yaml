- id: try-https
  name: try-https
  description: Fails on mixed content in the files being committed
  entry: try-https scan
  language: node
  types: [text]
  # One run, so that an identifier in one file protects its URL in the others.
  require_serial: true
