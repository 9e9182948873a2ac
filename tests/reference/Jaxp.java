import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.io.StringReader;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import javax.xml.transform.ErrorListener;
import javax.xml.transform.Transformer;
import javax.xml.transform.TransformerException;
import javax.xml.transform.TransformerFactory;
import javax.xml.transform.stream.StreamResult;
import javax.xml.transform.stream.StreamSource;

/**
 * Runs each line of standard input as a stylesheet, and prints its output, or "!" for an error. The argument is the
 * input. A line may also have the paths of a stylesheet and of an input, with a tab between them. It then gives "?" if
 * the stylesheet can't be compiled. A third path is a file for the output. The processor is Xalan if that is on the
 * class path, and otherwise the JDK's own.
 */
public class Jaxp implements ErrorListener {
    @Override
    public void warning(TransformerException warning) {}

    @Override
    public void error(TransformerException error) throws TransformerException {
        throw error;
    }

    @Override
    public void fatalError(TransformerException error) throws TransformerException {
        throw error;
    }

    private static StreamSource of(String text) {
        return new StreamSource(new StringReader(text));
    }

    public static void main(String[] arguments) throws Exception {
        BufferedReader in = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        PrintStream out = new PrintStream(System.out, false, StandardCharsets.UTF_8);
        TransformerFactory factory = TransformerFactory.newInstance();
        factory.setErrorListener(new Jaxp());
        for (String line; (line = in.readLine()) != null; ) {
            StringWriter result = new StringWriter();
            String[] paths = line.startsWith("<") ? null : line.split("\t");
            String failure = paths == null ? "!" : "?";
            try {
                Transformer transformer = factory.newTransformer(paths == null ? of(line) : new StreamSource(paths[0]));
                failure = "!";
                transformer.setErrorListener(new Jaxp());
                transformer.transform(paths == null ? of(arguments[0]) : new StreamSource(paths[1]), new StreamResult(result));
                if (paths != null && paths.length > 2) {
                    Files.writeString(Path.of(paths[2]), result.toString());
                } else {
                    out.println(result);
                }
            } catch (LinkageError error) {
                // The JDK has compiled the stylesheet to code that Java refuses.
                out.println(paths == null ? "!" : "?");
            } catch (TransformerException | RuntimeException error) {
                out.println(failure);
            }
        }
        out.flush();
    }
}
