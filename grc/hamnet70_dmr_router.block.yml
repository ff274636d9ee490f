id: hamnet70_dmr_router
label: DMR Router
category: '[Hamnet70]/DMR'
flags: [python]

parameters:
- id: config
  label: Config (HBlink4 JSON)
  dtype: file_open
  default: ''
- id: repeaters
  label: Known repeaters
  dtype: int_vector
  default: '[]'

inputs:
- domain: message
  id: in

outputs:
- domain: message
  id: out
  optional: true
- domain: message
  id: events
  optional: true

asserts:
- ${ all(0 <= id < 2 ** 32 for id in repeaters) }

templates:
  imports: from gnuradio import hamnet70
  make: hamnet70.dmr_router(config=${config}, repeaters=${repeaters})

file_format: 1
