package io.tactus.control;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    private static final JavaClasses PRODUCT = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("io.tactus");

    @Test
    void importsPointFromControlToDataplaneToCodec() {
        layeredArchitecture()
                .consideringOnlyDependenciesInLayers()
                .layer("control")
                .definedBy("io.tactus.control..")
                .layer("dataplane")
                .definedBy("io.tactus.dataplane..")
                .layer("codec")
                .definedBy("io.tactus.codec..")
                .whereLayer("control")
                .mayNotBeAccessedByAnyLayer()
                .whereLayer("dataplane")
                .mayOnlyBeAccessedByLayers("control")
                .check(PRODUCT);
    }

    @Test
    void packagesHaveNoCycles() {
        slices().matching("io.tactus.(**)").should().beFreeOfCycles().check(PRODUCT);
    }

    @Test
    void onlyTheIoPackageOfTheDataplaneKnowsSockets() {
        noClasses()
                .that()
                .resideInAnyPackage("io.tactus.dataplane..", "io.tactus.codec..")
                .and()
                .resideOutsideOfPackage("io.tactus.dataplane.io..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(
                        "io.netty..",
                        "java.net..",
                        "java.nio.channels..",
                        "java.lang.foreign..",
                        "java.time..",
                        "io.tactus.dataplane.io..")
                .check(PRODUCT);
    }

    @Test
    void onlyTheIoPackageReadsAClock() {
        noClasses()
                .that()
                .resideOutsideOfPackage("io.tactus.dataplane.io..")
                .should()
                .callMethod(System.class, "nanoTime")
                .orShould()
                .callMethod(System.class, "currentTimeMillis")
                .check(PRODUCT);
    }

    @Test
    void theDataplaneLogsNothing() {
        noClasses()
                .that()
                .resideInAPackage("io.tactus.dataplane..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("org.slf4j..", "java.util.logging..")
                .check(PRODUCT);
    }
}
