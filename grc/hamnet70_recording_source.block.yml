id: hamnet70_recording_source
label: Hamnet70 Recording Source
category: '[Hamnet70]/Files'
flags: [python]

parameters:
- id: path
  label: File
  dtype: file_open
- id: format
  label: Format
  dtype: enum
  default: "''"
  options: ["''", "'cf32'", "'cs16'", "'cs8'", "'cu8'"]
  option_labels: [Automatic, Raw float (cf32), Raw 16-bit (cs16), Raw signed 8-bit (cs8), Raw unsigned 8-bit (cu8)]
- id: sample_rate
  label: Sample Rate (0 = from file)
  dtype: real
  default: '0'
- id: fallback_rate
  label: Rate if It Has None
  dtype: real
  default: '0'
  hide: ${ 'none' if fallback_rate else 'part' }
- id: swap_iq
  label: Swap I and Q
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
- id: repeat
  label: Repeat
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: channel
  label: SigMF Channel
  dtype: int
  default: '0'
  hide: part

outputs:
- {domain: stream, dtype: complex}

asserts:
- ${ sample_rate >= 0 and fallback_rate >= 0 }
- ${ channel >= 0 }

templates:
  imports: from gnuradio import hamnet70
  make: hamnet70.recording_source(path=${path}, format=${format}, sample_rate=${sample_rate}, swap_iq=${swap_iq}, repeat=${repeat}, channel=${channel}, fallback_rate=${fallback_rate})

file_format: 1
