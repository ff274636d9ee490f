id: hamnet70_homebrew_client
label: HomeBrew Client
category: '[Hamnet70]/DMR'
flags: [python]

parameters:
- id: config
  label: Config (HBlink4 JSON)
  dtype: file_open
  default: ''
- id: connection
  label: Connection name
  dtype: string
  default: ''

inputs:
- domain: message
  id: in
  optional: true

outputs:
- domain: message
  id: out
  optional: true

asserts:
- ${ len(config) > 0 }

templates:
  imports: from gnuradio import hamnet70
  make: hamnet70.homebrew_client(config=${config}, name=${connection})

file_format: 1
