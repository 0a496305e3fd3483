package io.tactus.control.cli;

import static java.util.stream.Collectors.joining;

import io.tactus.dataplane.schedule.Discipline;
import java.util.stream.Stream;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads a scheduler's name, in any letter case. */
final class DisciplineConverter implements ITypeConverter<Discipline> {
    @Override
    public Discipline convert(String text) {
        return Stream.of(Discipline.values())
                .filter(discipline -> discipline.label().equalsIgnoreCase(text.strip()))
                .findFirst()
                .orElseThrow(() -> new TypeConversionException("'" + text + "' is not one of "
                        + Stream.of(Discipline.values()).map(Discipline::label).collect(joining(", "))));
    }
}
