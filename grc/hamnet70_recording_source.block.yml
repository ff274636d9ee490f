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
- ${ sample_rate >= 0 }
- ${ channel >= 0 }

templates:
  imports: from gnuradio import hamnet70
  make: hamnet70.recording_source(path=${path}, format=${format}, sample_rate=${sample_rate}, swap_iq=${swap_iq}, repeat=${repeat}, channel=${channel})

documentation: |-
  Plays an IQ recording: raw samples (.cf32, .cs16, .cs8, .cu8), WAV, Wave64, FLAC, SigMF and the files of most SDR programs, also in gzip, xz, zstd, zip or tar. docs/recordings.md lists them.

  out: complex samples; full scale is 1. The first sample, and any at which the recording retunes, has the tags rx_rate and, if the centre is known, rx_freq. The block does not throttle.

  Format: needed only for raw samples whose name does not tell. hackrf_transfer writes cs8 and rtl_sdr cu8.
  Sample Rate: in samples a second. 0 takes it from the header or the name; a recording that has none is refused. sample_rate() and center_frequency() give what was found, and origins() where.
  Swap I and Q: for a recording with a mirrored spectrum. "hamnet70 decode FILE" says when that is so.

  counters() gives samples and read_errors.

file_format: 1
