id: hamnet70_air_channel
label: Simulated Air Channel
category: '[Hamnet70]/Radios'
flags: [show_id, python]

parameters:
- id: symbol_rate
  label: Symbol Rate (Hz)
  dtype: real
  default: 100e3
  hide: part
- id: esn0
  label: Es/N0 (dB)
  dtype: real
  default: 30
- id: cfo
  label: Carrier Offset (Hz)
  dtype: real
  default: 0
  hide: part
- id: interferer
  label: Interferer
  dtype: string
  default: 'off'
  options: ['off', carrier, fm]
  option_labels: [None, Carrier, FM voice]
- id: interferer_offset
  label: Its Offset (Hz)
  dtype: real
  default: 21e3
- id: interferer_level
  label: Its Level (dB)
  dtype: real
  default: 0
- id: socket
  label: Socket
  dtype: string
  default: ''
  hide: part

value: ${ socket or 'air.sock' }

asserts:
- ${ 1e3 <= symbol_rate <= 2e6 }
- ${ -50 <= esn0 <= 300 }
- ${ abs(cfo) <= 2 * symbol_rate and abs(interferer_offset) <= 2 * symbol_rate }
- ${ interferer in ('off', 'carrier', 'fm') }

templates:
  imports: from gnuradio import hamnet70
  var_make: |-
    self.${id}_channel = hamnet70.air_channel(symbol_rate=${symbol_rate}, socket=${socket})
    self.${id}_channel.set_esn0(${esn0})
    self.${id}_channel.set_cfo(${cfo})
    self.${id}_channel.set_interferer(${interferer}, ${interferer_offset}, ${interferer_level})
    self.${id} = ${id} = self.${id}_channel.socket()
  callbacks:
  - self.${id}_channel.set_esn0(${esn0})
  - self.${id}_channel.set_cfo(${cfo})
  - self.${id}_channel.set_interferer(${interferer}, ${interferer_offset}, ${interferer_level})

file_format: 1
