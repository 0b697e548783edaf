<?xml version="1.0" encoding="UTF-8"?>
{# A model as SBML. `exports/sbml.py` adds the formula of each rate. #}
{% macro notes() %}
<notes><body xmlns="http://www.w3.org/1999/xhtml">
  {% for paragraph in varargs %}<p>{{ paragraph.split() | join(" ") }}</p>{% endfor %}
</body></notes>
{% endmacro %}
{% macro event(state, relation, changes) %}
<event useValuesFromTriggerTime="true">
  <trigger initialValue="false" persistent="true">
    <math xmlns="http://www.w3.org/1998/Math/MathML">
      <apply><{{ relation }}/><ci>{{ state }}</ci><cn type="integer">0</cn></apply>
    </math>
  </trigger>
  <listOfEventAssignments>
    {% for name, value in changes.items() %}
    <eventAssignment variable="{{ name }}">
      <math xmlns="http://www.w3.org/1998/Math/MathML"><cn type="integer">{{ value }}</cn></math>
    </eventAssignment>
    {% endfor %}
  </listOfEventAssignments>
</event>
{% endmacro %}
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
<model id="{{ name | replace('-', '_') }}" name="{{ export.title }}">
  {{ notes(export.notes, "Transcribed by the lakevic contributors from an OCR copy.") }}
  <listOfCompartments><compartment id="lake" spatialDimensions="3" size="1" constant="true"/></listOfCompartments>
  <listOfSpecies>
    {% for state, amount in initial %}
    <species id="{{ state }}" compartment="lake" initialAmount="{{ amount }}"
      hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
    {% endfor %}
  </listOfSpecies>
  <listOfParameters>
    {% for name, value in parameters.items() %}
    {% set row = meaning(name) %}
    <parameter id="{{ name }}" value="{{ value }}" constant="true">
      {% if row %}{{ notes(row.Meaning ~ ". Unit: " ~ row.Unit ~ ".") }}{% endif %}
    </parameter>
    {% endfor %}
    {% for state in stopped %}
    <parameter id="{{ state }}_is_gone" value="0" constant="false">
      {{ notes("Ours, not the paper's: 1 while " ~ state ~ " is zero, below which it cannot fall.") }}
    </parameter>
    {% endfor %}
  </listOfParameters>
  <listOfRules>{% for state in export.model.states %}<rateRule variable="{{ state }}"/>{% endfor %}</listOfRules>
  {# An event throws each switch, since a solver stalls on a rate that jumps with the state itself. #}
  {% if stopped %}
  <listOfEvents>
    {% for state in stopped %}
    {{ event(state, "leq", {state: 0, state ~ "_is_gone": 1}) }}
    {{ event(state, "gt", {state ~ "_is_gone": 0}) }}
    {% endfor %}
  </listOfEvents>
  {% endif %}
</model>
</sbml>
