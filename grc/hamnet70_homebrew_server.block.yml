id: hamnet70_homebrew_server
label: HomeBrew Server
category: '[Hamnet70]/DMR'
flags: [python]

parameters:
- id: config
  label: Config (HBlink4 JSON)
  dtype: file_open
  default: ''
- id: announce
  label: Announce over a Link
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part

inputs:
- domain: message
  id: in
  optional: true

outputs:
- domain: message
  id: out

asserts:
- ${ len(config) > 0 }

templates:
  imports: from gnuradio import hamnet70
  make: hamnet70.homebrew_server(config=${config}, announce=${announce})

file_format: 1
