package io.tactus.benchmarks;

/** What a benchmark found. */
interface Outcome {
    /** Prints it, and says whether its targets were met. */
    boolean print();
}
